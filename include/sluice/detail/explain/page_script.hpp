// The report's script, in parts that any compiler takes as one literal. Names enter the page only as text nodes.
#pragma once

#include <string_view>

namespace sluice::detail::explain {

// From the data of report.hpp to rows.
inline constexpr std::string_view script_model = R"js(
"use strict";
const $ = id => document.getElementById(id);
const [title, [calls, barrierCount, transitions, leftOut], resourceData, stepData, advice, words] =
    JSON.parse($("data").textContent);

const makeRow = ([name, isImage, mips, size]) => ({name, isImage, mips, size, cells: new Map(), terms: new Set([name])});
const resources = resourceData.map(makeRow);
const memoryRow = makeRow(["(all memory)", false, 1, "global barriers"]);
const queueRow = makeRow(["(semaphores)", false, 1, "the waits of submissions"]);
const steps = stepData.map(([name, queue, uses, barriers, waits]) =>
    ({name, queue, idle: !barriers.length && !waits.length}));

function cellOf(row, step) {
    if (!row.cells.has(step)) row.cells.set(step, {uses: [], barriers: [], waits: []});
    row.terms.add(steps[step].name);
    return row.cells.get(step);
}
const toMoment = ([name, step, usage]) => ({name: words[name], step, usage: words[usage]});
const toReason = ([resource, range, hazard, earlier, later]) => ({row: resources[resource], range: words[range],
    hazard: words[hazard], earlier: earlier.map(toMoment), later: toMoment(later)});

const layouts = new Set();
stepData.forEach(([, , uses, barriers, waits], step) => {
    for (const [resource, mip, mips, layout, writes, usage, range] of uses) {
        const row = resources[resource], shown = row.isImage ? words[layout] : "buffer";
        cellOf(row, step).uses.push({mip, mips, layout: shown, writes, usage: words[usage], range: words[range]});
        row.terms.add(shown);
        layouts.add(shown);
    }
    for (const [resource, mip, mips, from, to, src, dst, owners, isSplit, cost, reasons, forDrivers] of barriers) {
        const barrier = {mip, mips, from: words[from], to: words[to], src: words[src], dst: words[dst],
                         owners: words[owners], isSplit, cost: words[cost], reasons: reasons.map(toReason),
                         forDrivers: forDrivers.map(each => words[each])};
        const rows = resource === null ? [memoryRow, ...barrier.reasons.map(each => each.row)] : [resources[resource]];
        for (const row of new Set(rows)) {
            cellOf(row, step).barriers.push(barrier);
            row.busy = true;
        }
        for (const reason of barrier.reasons) reason.row.terms.add(reason.hazard);
    }
    for (const [text, reasons] of waits) cellOf(queueRow, step).waits.push({text, reasons: reasons.map(toReason)});
    if (waits.length) queueRow.busy = true;
});
const allRows = [...[queueRow, memoryRow].filter(row => row.busy), ...resources];
for (const row of allRows) row.text = [...row.terms].join("\n").toLowerCase();

const colors = {buffer: "#64748b", GENERAL: "#8250c8", COLOR_ATTACHMENT_OPTIMAL: "#d9541e",
    DEPTH_STENCIL_ATTACHMENT_OPTIMAL: "#a87400", DEPTH_STENCIL_READ_ONLY_OPTIMAL: "#6b8500",
    SHADER_READ_ONLY_OPTIMAL: "#12896b", TRANSFER_SRC_OPTIMAL: "#0e8fb5", TRANSFER_DST_OPTIMAL: "#2f5fd0",
    PRESENT_SRC: "#c8327d", UNDEFINED: "#9aa3b2"};
let hue = 20;
const colorOf = layout => colors[layout] ??= `hsl(${hue = (hue + 137) % 360} 45% 36%)`;
const short = layout => layout.replace(/_OPTIMAL$/, "");

function make(tag, className, ...children) {
    const element = document.createElement(tag);
    if (className) element.className = className;
    for (const child of children) element.append(child);
    return element;
}
)js";

// The header, the legend, the advice, and the reasons of a mark.
inline constexpr std::string_view script_details = R"js(
document.title = $("title").textContent = title;
const totals = [[steps.length, "step"], [resources.length, "resource"], [calls, "barrier call"],
                [barrierCount, "barrier"], [transitions, "transition"]];
for (const [count, noun] of totals)
    $("totals").append(make("span", "", make("b", "", count), ` ${noun}${count === 1 ? "" : "s"}`));
if (leftOut) $("totals").append(make("span", "", make("b", "", leftOut), " more steps left out"));

for (const [kind, text] of [["", "barrier"], ["transition", "transition"], ["wait", "semaphore wait"]])
    if (kind !== "wait" || queueRow.busy) $("legend").append(make("span", "", make("i", "key " + kind), text));
for (const layout of layouts) {
    const swatch = make("i");
    swatch.style.background = colorOf(layout);
    $("legend").append(make("span", "", swatch, short(layout)));
}

// At most `most` items as elements, and then the count of the others.
function some(items, most, toElement) {
    const rest = items.length > most ? [make("p", "soft", `and ${items.length - most} more`)] : [];
    return [...items.slice(0, most).map(toElement), ...rest];
}
const named = text => make("bdi", "", text);
const entry = (label, ...content) => [make("dt", label, label), make("dd", "", ...content)];
// Lines break between the names in a mask.
const code = text => make("code", "", ...text.split(/(?<=[|/])/).flatMap(part => [part, make("wbr")]));

$("advice").append(...some(advice, 200, ([resource, problem, fix]) =>
    make("div", "card", make("h3", "", resource), make("p", "", problem), make("p", "soft", "Fix: " + fix))));
if (!advice.length) $("advice").append(make("p", "soft", "None."));

function reasonElement(reason) {
    const moment = (label, {name, step, usage}) =>
        entry(label, named(name), make("span", "soft", step === null ? " (an earlier frame)" : ""), code(usage));
    return make("div", "", make("h3", "", named(reason.row.name), ": " + reason.hazard), make("p", "soft", reason.range),
        make("dl", "", ...reason.earlier.flatMap(each => moment("earlier", each)), ...moment("later", reason.later)));
}

// The reasons about this row come first.
const reasonsFor = (row, {reasons}) =>
    [...reasons.filter(each => each.row === row), ...reasons.filter(each => each.row !== row)];

function barrierElement(row, barrier) {
    const facts = [...entry("from", code(barrier.src)), ...entry("to", code(barrier.dst))];
    if (barrier.from !== barrier.to) facts.push(...entry("layout", code(`${short(barrier.from)} -> ${short(barrier.to)}`)));
    if (barrier.owners) facts.push(...entry("family", code(barrier.owners)));
    if (barrier.isSplit) facts.push(...entry("split", "by an event"));
    const reasons = barrier.reasons.length ? some(reasonsFor(row, barrier), 10, reasonElement)
                                           : [make("h3", "", "No declared use needs it")];
    const remarks = [...barrier.forDrivers, barrier.cost].map(each => make("p", "soft", each));
    return make("div", "card", ...reasons, make("dl", "", ...facts), ...remarks);
}

function showDetails(row, step) {
    const {barriers, waits} = row.cells.get(step);
    $("details").replaceChildren(
        make("p", "", waits.length ? "Of " : "Before ", make("b", "", named(steps[step].name))),
        ...some(barriers, 20, each => barrierElement(row, each)),
        ...waits.map(each => make("div", "card", make("p", "", each.text), ...some(each.reasons, 10, reasonElement))));
}
)js";

// The chart. Only the rows near the view exist, so their number costs nothing.
inline constexpr std::string_view script_chart = R"js(
const names = 170, head = 112, rowHeight = 32, laneTop = 4, laneHeight = 23, spare = 100;
const chart = $("chart");
const width = Math.max(30, Math.min(84, Math.floor((chart.clientWidth - names - spare) / Math.max(1, steps.length))));
const xOf = step => names + step * width;
let shownRows = allRows, chosen = null, lit = [];
const drawn = new Map();

function place(element, left, size, color) {
    element.style.left = left + "px";
    if (size) element.style.width = size + "px";
    if (color) element.style.background = color;
    return element;
}

// Each mip has a lane of its own.
function inLanes(element, row, mip, mips) {
    element.style.top = laneTop + laneHeight * mip / row.mips + "px";
    element.style.height = laneHeight * (mips || 1) / row.mips + "px";
    return element;
}

// The layouts of one mip over the frame, as [first step, end step, layout].
function bandsOf(row, mip) {
    const bands = [];
    let since = 0, layout = "UNDEFINED";
    const change = (step, before, after) => {
        if (before !== "UNDEFINED") layout = before;
        if (layout !== "UNDEFINED" && step > since) bands.push([since, step, layout]);
        [since, layout] = [step, after];
    };
    const covers = each => mip >= each.mip && mip < each.mip + each.mips;
    for (const [step, {barriers, uses}] of row.cells) {
        for (const each of barriers.filter(covers)) if (each.from !== each.to) change(step, each.from, each.to);
        for (const each of uses.filter(covers)) if (each.layout !== layout) change(step, each.layout, each.layout);
    }
    change(steps.length, layout, layout);
    return bands;
}

function drawUses(element, row, step, uses) {
    const label = place(make("div", "use"), xOf(step) + 1, width - 2);
    label.title = uses.slice(0, 10).map(use => `${use.range}: ${use.usage}`).join("\n");
    if (uses.some(use => (use.mips || 1) === row.mips)) label.append(uses.some(use => use.writes) ? "W" : "R");
    for (const use of new Map(uses.map(each => [[each.mip, each.mips, each.layout].join(), each])).values())
        element.append(inLanes(place(make("div", "block"), xOf(step) + 1, width - 2, colorOf(use.layout)),
                               row, use.mip, use.mips));
    element.append(label);
}

function drawMark(row, step, {barriers, waits}) {
    const kind = waits.length ? "wait" : barriers.some(each => each.from !== each.to) ? "transition" : "barrier";
    const mark = place(make("button", "mark " + kind), xOf(step));
    mark.setAttribute("aria-label", `${kind} for ${row.name} before ${steps[step].name}`);
    mark.setAttribute("aria-describedby", "details");
    mark.dataset.step = step;
    mark.onmouseover = mark.onfocus = () => choose(mark, row, step);
    mark.onkeydown = event => move(event, row, step);
    return mark;
}

function drawRow(row, position) {
    const name = make("div", "name", row.name);
    name.title = `${row.name}\n${row.size}`;
    const element = make("div", "row", name);
    element.style.top = head + position * rowHeight + "px";
    const lanes = Array.from({length: row.isImage ? row.mips : 0}, (_, mip) => bandsOf(row, mip));
    for (let mip = 0, next = 1; mip < lanes.length; mip = next++) {
        while (next < lanes.length && lanes[next].join() === lanes[mip].join()) ++next;
        for (const [begin, end, layout] of lanes[mip])
            element.append(inLanes(place(make("div", "band"), xOf(begin), (end - begin) * width, colorOf(layout)),
                                   row, mip, next - mip));
    }
    for (const [step, cell] of row.cells) {
        if (cell.uses.length) drawUses(element, row, step, cell.uses);
        if (cell.barriers.length || cell.waits.length) element.append(drawMark(row, step, cell));
    }
    return element;
}

// Rows that stay keep their elements, and so their focus. They are kept in order, for Tab.
function draw() {
    const margin = 10;
    const first = Math.max(0, Math.floor(chart.scrollTop / rowHeight) - margin);
    const end = Math.min(shownRows.length, Math.ceil((chart.scrollTop + chart.clientHeight) / rowHeight) + margin);
    for (const [position, element] of drawn) {
        if (position >= first && position < end) continue;
        element.remove();
        drawn.delete(position);
    }
    for (let position = end - 1; position >= first; --position) {
        if (drawn.has(position)) continue;
        drawn.set(position, drawRow(shownRows[position], position));
        $("rows").insertBefore(drawn.get(position), drawn.get(position + 1) ?? null);
    }
}

function choose(mark, row, step) {
    chosen?.classList.remove("chosen");
    (chosen = mark).classList.add("chosen");
    showDetails(row, step);

    for (const label of lit) label.classList.remove("earlier", "later");
    const {barriers, waits} = row.cells.get(step), roles = new Map();
    for (const reason of [...barriers, ...waits].flatMap(each => each.reasons)) {
        for (const earlier of reason.earlier) roles.set(earlier.step, "earlier");
        roles.set(reason.later.step, "later");
    }
    roles.delete(null);
    lit = [...roles.keys()].map(each => $("steps").children[each]);
    $("columns").replaceChildren();
    for (const [each, role] of roles) {
        $("steps").children[each].classList.add(role);
        $("columns").append(place(make("div", "column " + role), xOf(each), width));
    }
}

// The arrow keys go to the next mark of the row, or the nearest one of the next row that has any.
function move(event, row, step) {
    const way = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    if (!way) return;
    event.preventDefault();
    let position = shownRows.indexOf(row) + way[1];
    while (shownRows[position] && !shownRows[position].busy) position += way[1];
    if (!shownRows[position]) return;
    if (!drawn.has(position)) {
        chart.scrollTop = position * rowHeight;
        draw();
    }
    const distance = mark => mark.dataset.step - step;
    [...drawn.get(position).querySelectorAll(".mark")].filter(mark => !way[0] || distance(mark) * way[0] > 0)
        .sort((a, b) => Math.abs(distance(a)) - Math.abs(distance(b)))[0]?.focus();
}

function filter() {
    const terms = $("filter").value.toLowerCase().split(/\s+/);
    shownRows = allRows.filter(row => (row.busy || !$("busy").checked) && terms.every(term => row.text.includes(term)));
    const count = shownRows.filter(row => row !== memoryRow && row !== queueRow).length;
    $("shown").textContent = `${count} of ${resources.length} resources`;
    $("sheet").style.height = head + shownRows.length * rowHeight + "px";
    $("rows").replaceChildren();
    drawn.clear();
    chart.scrollTop = 0;
    draw();
}

$("sheet").style.width = xOf(steps.length) + spare + "px";
steps.forEach((step, index) => {
    const label = place(make("div", step.idle ? "step idle" : "step", step.name), xOf(index) + width / 2);
    label.title = `${step.name}\nstep ${index}, queue ${step.queue}`;
    $("steps").append(label);
});
$("filter").oninput = $("busy").oninput = filter;
chart.onscroll = window.onresize = draw;
filter();
)js";

}  // namespace sluice::detail::explain
