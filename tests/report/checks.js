// Runs at the end of the page of page.cpp, as a user would work it, and replaces the page with one line for each check.
(() => {
    const all = selector => [...document.querySelectorAll(selector)];
    const one = selector => document.querySelector(selector);
    const names = () => all(".row .name").map(name => name.textContent);
    const details = () => one("#details").textContent;
    const marksOf = name => [...all(".row").find(row => row.firstChild.textContent === name).querySelectorAll(".mark")];
    const press = key => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
    const type = text => {
        one("#filter").value = text;
        one("#filter").dispatchEvent(new Event("input"));
    };
    // Hit-testing finds a mark only if it is laid out and nothing covers it.
    const pointAt = mark => {
        mark.scrollIntoView({block: "center", inline: "center"});
        const box = mark.getBoundingClientRect();
        document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2)
            .dispatchEvent(new MouseEvent("mouseover", {bubbles: true}));
    };
    const equal = (found, wanted) => {
        if (JSON.stringify(found) !== JSON.stringify(wanted)) throw new Error(`found ${JSON.stringify(found)}`);
    };
    const has = (text, ...parts) => {
        for (const part of parts) if (!text.includes(part)) throw new Error(`"${part}" is not in "${text}"`);
    };

    const checks = {
        "the totals are those of the frame"() {
            has(one("#totals").textContent, "103 steps", "2001 resources", "100 barrier calls", "4000 barriers");
        },
        "awkward names stay text"() {
            equal(names().slice(1, 7), ["</script><script>window.injected = 1</script>",
                '<img src=x onerror="window.injected = 1">', "<!-- <script> \"quoted\" 'single' \\ &amp; ${a}",
                "影の地図 Карта теней خريطة 🌒", "line\nbreak\u2028and\0nul", "broken \ufffd\ufffd"]);
            for (const name of names().slice(1, 7)) {
                pointAt(marksOf(name)[1]);
                has(details(), name, "<b>upload</b>-0", "描画-0");
            }
            equal([document.title, one(".step").textContent], ["</title><u>frame</u>", "<b>upload</b>-0"]);
            has(one("#advice").textContent, "<i>quiet</i>", "Fix: Write it first");
            equal([window.injected ?? 0, all("img, u, #steps b, #advice i").length], [0, 0]);
        },
        "pointing at a mark gives its reason and its cost"() {
            pointAt(marksOf("texture-7")[1]);
            has(details(), "texture-7: read after write", "COPY/TRANSFER_WRITE", "FRAGMENT_SHADER/SHADER_SAMPLED_READ",
                "TRANSFER_DST -> SHADER_READ_ONLY", "SHADER_READ in the destination is for ANV", "AMD model: ");
            equal(all(".step.earlier, .step.later").map(step => step.textContent), ["<b>upload</b>-0", "描画-0"]);
        },
        "a semaphore wait has its reasons"() {
            pointAt(marksOf("(semaphores)")[0]);
            has(details(), "waits for queue 0 to reach 1", "read after write");
        },
        "focus gives the reason, and the arrow keys move it"() {
            marksOf("texture-8")[0].focus();
            has(details(), "texture-8: first use");
            press("ArrowRight");
            has(details(), "texture-8: read after write");
            for (let rows = 0; rows < 100; ++rows) press("ArrowDown");
            has(details(), "texture-108: read after write");
            equal(all(".mark").filter(mark => mark.tabIndex !== 0).length, 0);
        },
        "layouts have the colours of the legend"() {
            const color = element => getComputedStyle(element).backgroundColor;
            const legend = name => color(all("#legend span").find(each => each.textContent === name).firstChild);
            const blocks = [...marksOf("texture-7")[0].parentNode.querySelectorAll(".block")].map(color);
            equal(blocks, [legend("TRANSFER_DST"), legend("SHADER_READ_ONLY")]);
            equal(new Set(blocks).size, 2);
        },
        "the filter finds resources by name, step and hazard"() {
            type("TEXTURE-1999");
            equal(names(), ["texture-1999"]);
            type("карта");
            equal(names(), ["影の地図 Карта теней خريطة 🌒"]);
            type("描画-49 after");
            equal(one("#shown").textContent, "40 of 2001 resources");
            type("(.*");
            equal(names(), []);
        },
        "the filter can hide resources without barriers"() {
            type("quiet");
            equal(names(), ["<i>quiet</i>"]);
            one("#busy").click();
            equal(names(), []);
            one("#busy").click();
        },
        "the last of 2,000 resources can be reached, and the page stays small"() {
            one("#chart").scrollTop = one("#chart").scrollHeight;
            one("#chart").dispatchEvent(new Event("scroll"));
            pointAt(marksOf("texture-1999")[1]);
            has(details(), "texture-1999: read after write", "描画-49");
            equal(all("*").length < 1500, true);
        },
        "the page loads nothing"() {
            equal([performance.getEntriesByType("resource").length, all("[src], [href]").length], [0, 0]);
        },
    };

    const lines = Object.entries(checks).map(([name, check]) => {
        try {
            type("");
            check();
            return `passed: ${name}`;
        } catch (error) {
            return `FAILED: ${name}: ${error.message}`;
        }
    });
    document.documentElement.textContent = `\n${lines.join("\n")}\n`;
})();
