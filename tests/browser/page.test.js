import assert from "node:assert/strict";
import { inView, pageTest, shown, twins } from "./harness.js";

const ZYZZYVA = { args: ["zyzzyva"] };
const MARKS = ".diagram [data-event]";
const step = async (page) => Number(await page.inputValue("#slider"));
const now = (page) => page.innerText(".now >> visible=true");
const round = (page) => page.innerText("#network b");
const withoutNarration = (name) => twins(["attacks", name]).replaceAll(/^\/\/.*/gm, "");

const TURNS = {
  zyzzyva: /E proposes 1D\(v1\) again \(validity rule: a certificate from view 1 beats/,
  fab: /A refuses 1D\(v1\) \(validity rule/,
  "sync-hotstuff": /E locks on 1A\(v1\) \(locking rule/,
  "linear-pbft": /E locks on 1D\(v1\) \(locking rule/,
  "fast-hotstuff": /B commits 4A at height 2 \(commit rule/,
};
for (const [name, turn] of Object.entries(TURNS)) {
  pageTest(`the first screen of ${name} has the node, the decision and the rule`, { input: withoutNarration(name) }, async (page) => {
    assert.match(await page.innerText("#lead"), turn);
    assert.match(await now(page), turn);
    for (const part of ["#lead dd", ".turning", "tbody", ".legend svg", ".partition", "#scenario [aria-current]"]) {
      assert.ok(await inView(page, part), part);
    }
  });
}

const hunted = JSON.parse(twins(["hunt", "-p", "hotstuff", "--without", "lock", "--runs", "2000", "--json"])).scenario;
pageTest("so has that of an attack that the hunt finds", { input: hunted }, async (page) => {
  assert.match(await page.innerText("#lead"), /votes for[^]*refuses[^]*without the rule `lock`/);
});

pageTest("with no repair, it opens on the fork", { args: ["too-many-twins"] }, async (page) => {
  assert.match(await page.innerText("#lead"), /commits 1A at[^]*commits 1A′ at/);
  assert.match(await now(page), /forks the chain/);
  assert.ok(await inView(page, ".diagram .fork"));
  await page.click("#back");
  assert.equal(await shown(page, ".fork"), 0);
});

pageTest("the mouse steps by key moments, or by events on request", ZYZZYVA, async (page) => {
  await page.click("#start");
  assert.equal(await shown(page, MARKS), 0);
  const told = [];
  for (let press = 0; press < 4; press++) {
    await page.click("#forward");
    told.push(await now(page));
  }
  assert.match(told.join("\n"), /D proposes[^]*D equivocates[^]*D, E and F vote for/);
  await page.check("#every");
  const before = await step(page);
  await page.click("#forward");
  assert.equal(await step(page), before + 1);
  await page.click("#scenario >> text=leader G");
  assert.equal(await round(page), "Round 2");
  assert.deepEqual(await page.locator(".partition").allInnerTexts(), ["D D′ E F G", "D′ E G", "D F"]);
  await page.click("text=D equivocates >> visible=true");
  assert.match(await now(page), /proposes .* D equivocates/);
  await page.click(".overview .forks");
  assert.match(await now(page), /The end/);
  await page.locator(".diagram .fork").last().click();
  assert.match(await now(page), /forks the chain/);
});

pageTest("the keys step", ZYZZYVA, async (page) => {
  const turn = await step(page);
  await page.keyboard.press("End");
  const [last, finalState] = [await step(page), await page.innerText("table >> visible=true")];
  for (const [key, expected] of [["Home", 0], ["ArrowLeft", 0], ["t", turn], ["End", last], ["ArrowRight", last]]) {
    await page.keyboard.press(key);
    assert.equal(await step(page), expected, key);
  }
  for (const key of ["Home", "PageDown", "Shift+ArrowRight"]) await page.keyboard.press(key);
  assert.equal(await round(page), "Round 2");
  await page.keyboard.press("Shift+ArrowLeft");
  assert.equal(await round(page), "Round 1");
  assert.notEqual(await page.innerText("table >> visible=true"), finalState);
});

pageTest("it plays, and its address leads back to a step", ZYZZYVA, async (page) => {
  const turn = await step(page);
  await page.click("#play");
  await page.waitForFunction((turn) => document.querySelector("#slider").valueAsNumber > turn, turn);
  await page.click("#play");
  const [reached, words] = [await step(page), await now(page)];
  assert.ok(page.url().endsWith(`#step=${reached}`));
  await page.reload();
  assert.equal(await now(page), words);
});

pageTest("the legend hides one kind", ZYZZYVA, async (page) => {
  const counts = async () => [await shown(page, '[data-kind="vote"]'), await shown(page, '[data-kind="propose"]')];
  const [votes, proposals] = await counts();
  assert.ok(votes > 0 && proposals > 0);
  await page.uncheck('input[value="vote"] >> visible=true');
  assert.deepEqual(await counts(), [0, proposals]);
});

pageTest("the repair is a click away, or beside it", ZYZZYVA, async (page) => {
  await page.click("text=zyzzyva-fixed >> nth=0");
  assert.match(await now(page), /round 3: E proposes .*v2/);
  await page.click("#both");
  const [flawed, repaired] = await page.locator(".now").allInnerTexts();
  assert.match(flawed, /round 3: E proposes .*v1/);
  assert.match(repaired, /round 3: E proposes .*v2/);
});

pageTest("the lines have the numbers that the run refers to", ZYZZYVA, async (page) => {
  const blame = await page.locator('[data-kind="cc"] title', { hasText: "drop G" }).first().textContent();
  assert.match(await page.innerText(`.numbered li:nth-child(${blame.match(/line (\d+)/)[1]})`), /drop G/);
});

pageTest("it follows a preference for the dark", { ...ZYZZYVA, colorScheme: "dark" }, async (page) => {
  const paper = () => page.$eval("body", (body) => getComputedStyle(body).backgroundColor);
  assert.equal(await paper(), "rgb(21, 24, 28)");
  await page.click("#theme");
  assert.equal(await paper(), "rgb(255, 255, 255)");
});

pageTest("it fits a phone", { ...ZYZZYVA, viewport: { width: 390, height: 800 } }, async (page) => {
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  assert.ok(await inView(page, "#lead dd"));
});

const HOSTILE = `</script><!-- <img src=x onerror='alert(1)'> &amp;`;
const hostile = `/// ${HOSTILE} "quoted"
protocol zyzzyva
nodes (A, B, C, D)
inputs A = "${HOSTILE}"
view 1: {A̲, B, C, D}`;
pageTest("markup in a scenario stays text", { input: hostile }, async (page) => {
  assert.equal(await page.innerText(".narration"), `${HOSTILE} "quoted"`);
  assert.ok((await page.innerText("table")).includes(HOSTILE));
  assert.equal(await page.locator("img").count(), 0);
  assert.equal(await page.innerText(".rule u"), "A");
});

const restart = `nodes (A, B, C, D)
rounds 1-5: leader A
round 6: leader A, crash D
round 7: leader A
round 8: leader A, restart D`;
pageTest("a node's state follows its crash", { input: restart }, async (page) => {
  await page.click("#scenario >> text=round 7");
  assert.match(await page.innerText("tbody:last-child"), /down/);
  await page.click("#end");
  assert.doesNotMatch(await page.innerText("tbody:last-child"), /down/);
});

const large = "nodes (A, A', B, B', C, D, E, F, G, H)\nrounds 1-40: leader C";
pageTest("ten instances and forty rounds stay in sight", { input: large }, async (page) => {
  const scrolled = () => page.$eval(".diagram", (box) => box.scrollLeft);
  const atEnd = await scrolled();
  await page.click(".overview button:nth-child(20)");
  assert.ok(0 < (await scrolled()) && (await scrolled()) < atEnd);
  for (const part of [".lanes text", "tbody", ".overview button"]) assert.ok(await inView(page, part), part);
});
