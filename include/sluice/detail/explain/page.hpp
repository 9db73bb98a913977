// The report's markup and style. page_script.hpp fills it in.
#pragma once

#include <string_view>

namespace sluice::detail::explain {

inline constexpr std::string_view page_start = R"html(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>Frame report</title>
<style>
:root { --ink: #1c2330; --soft: #5b6577; --line: #e3e7ee; --paper: #fff; --panel: #f6f8fb; --accent: #1d5fd6;
        --earlier: #a85400; --names: 170px; --head: 112px; }
* { box-sizing: border-box; }
body { margin: 0; height: 100vh; display: grid; grid-template: auto auto minmax(0, 1fr) / minmax(0, 1fr) 400px;
       color: var(--ink); background: var(--paper); font: 14px/1.4 system-ui, sans-serif; }
header, #tools { grid-column: 1 / -1; display: flex; flex-wrap: wrap; align-items: center; gap: 6px 16px;
                 padding: 10px 18px; border-bottom: 1px solid var(--line); }
h1 { margin: 0 auto 0 0; font-size: 20px; overflow-wrap: anywhere; }
h2 { margin: 0 0 8px; font-size: 12px; letter-spacing: .06em; text-transform: uppercase; color: var(--soft); }
h3:empty { display: none; }
h3 { margin: 0 0 2px; font-size: 15px; }
#totals { display: flex; flex-wrap: wrap; gap: 4px 26px; color: var(--soft); }
#totals b { font-size: 20px; color: var(--ink); }
#filter { width: 330px; max-width: 100%; padding: 5px 10px; font: inherit; border: 1px solid #aab3c2; border-radius: 6px; }
#shown { color: var(--soft); margin-right: auto; }
#legend { flex-basis: 100%; display: flex; flex-wrap: wrap; gap: 2px 16px; font-size: 12px; color: var(--soft); }
#legend i { display: inline-block; width: 11px; height: 11px; margin-right: 5px; vertical-align: -1px; border-radius: 2px; }
#legend .key { width: 9px; height: 9px; background: var(--ink); border-radius: 50%; }
#legend .key.transition, .mark.transition::before { border-radius: 1px; transform: rotate(45deg); }
#legend .key.wait, .mark.wait::before { border-radius: 1px; }

main { overflow: auto; scroll-padding: var(--head) 20px 20px calc(var(--names) + 20px); }
#sheet { position: relative; min-width: 100%; }
#steps { position: sticky; top: 0; z-index: 4; height: var(--head); overflow: clip; background: var(--paper);
         border-bottom: 1px solid #c5ccd8; }
#steps::after { content: ""; position: sticky; left: 0; display: block; width: calc(var(--names) - 12px); height: 100%;
                background: var(--paper); }
.step { position: absolute; bottom: 0; max-width: 138px; font-size: 12px; transform: rotate(-45deg);
        transform-origin: 0 50%; }
.step, .name { overflow: hidden; white-space: nowrap; text-overflow: ellipsis; unicode-bidi: isolate; }
.step.idle { color: #727c8e; }
.step.earlier { color: var(--earlier); font-weight: 700; }
.step.later { color: var(--accent); font-weight: 700; }
.column { position: absolute; top: var(--head); bottom: 0; }
.column.earlier { background: #ffeeda; }
.column.later { background: #e1ecff; }
.row { position: absolute; left: 0; right: 0; height: 32px; border-bottom: 1px solid var(--line); }
.name { position: sticky; left: 0; z-index: 3; width: calc(var(--names) - 12px); padding: 0 8px 0 18px;
        line-height: 31px; background: var(--paper); }
.band, .use, .mark { position: absolute; }
.band { opacity: .25; }
.use { top: 4px; height: 23px; color: #fff; font-size: 11px; font-weight: 700; line-height: 23px; text-align: center; }
.block { position: absolute; border-radius: 2px; }
.mark { top: 5px; z-index: 2; width: 18px; height: 21px; margin-left: -9px; padding: 0; border: 0; background: none;
        cursor: pointer; outline: 0; }
.mark::before { content: ""; position: absolute; left: 4px; top: 5px; width: 10px; height: 10px; border-radius: 50%;
                background: var(--ink); box-shadow: 0 0 0 1.5px #fff; }
.mark.chosen::before, .mark:focus::before { background: var(--accent); box-shadow: 0 0 0 2px #fff, 0 0 0 4px var(--accent); }

aside { overflow: auto; padding: 14px 18px; background: var(--panel); border-left: 1px solid var(--line);
        overflow-wrap: anywhere; }
aside section { margin-bottom: 18px; }
aside p { margin: 4px 0; }
.card { margin-bottom: 8px; padding: 10px 12px; background: var(--paper); border: 1px solid var(--line); border-radius: 8px; }
.soft { color: var(--soft); }
dl { display: grid; grid-template-columns: 58px minmax(0, 1fr); gap: 4px 8px; margin: 8px 0; }
dt { color: var(--soft); }
dt.earlier { color: var(--earlier); }
dt.later { color: var(--accent); }
dd { margin: 0; }
code { display: block; font: 11px/1.7 ui-monospace, monospace; }
@media (max-width: 900px) {
    body { grid-template: auto auto minmax(260px, 3fr) minmax(160px, 2fr) / minmax(0, 1fr); }
}
</style>
<header><h1 id="title"></h1><div id="totals"></div></header>
<div id="tools">
    <input id="filter" type="search" placeholder="Filter: resource, step, layout, hazard" aria-label="Filter resources">
    <label><input id="busy" type="checkbox"> only with barriers</label>
    <span id="shown" role="status"></span>
    <div id="legend"></div>
</div>
<main id="chart" tabindex="0" aria-label="Resources by step">
    <div id="sheet"><div id="steps"></div><div id="columns"></div><div id="rows"></div></div>
</main>
<aside>
    <section><h2>Reason</h2>
        <div id="details" aria-live="polite">
            <p class="soft">Point at a mark, or reach it with Tab and the arrow keys.</p>
        </div>
    </section>
    <section><h2>Advice</h2><div id="advice"></div></section>
    <noscript>The report needs JavaScript.</noscript>
</aside>
)html";

}  // namespace sluice::detail::explain
