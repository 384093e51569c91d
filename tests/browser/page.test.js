import assert from "node:assert/strict";
import { inView, pageTest, shown } from "./harness.js";

const ZYZZYVA = { args: ["zyzzyva"] };
const MARKS = ".diagram [data-event]";
const step = async (page) => Number(await page.inputValue("#slider"));
const currentStage = (page) => page.innerText('.stage[aria-current="true"] button');

pageTest("it opens on the whole run, with the fork marked", ZYZZYVA, async (page) => {
  assert.equal(await shown(page, MARKS), await page.locator(MARKS).count());
  assert.match(await page.innerText(".verdict"), /safety violation/);
  assert.ok(await inView(page, ".diagram .fork"));
  assert.ok(await inView(page, ".lanes"));
  assert.ok(await inView(page, ".diagram .key"));
  assert.ok((await page.locator(".diagram").boundingBox()).height > 300);
  assert.ok(await shown(page, ".tree .fork"));
  await page.click("#fork");
  assert.match(await page.innerText(".now"), /commits .* forks the chain/);
  await page.click("#back");
  assert.equal(await shown(page, ".fork"), 0);
});

pageTest("the mouse steps", ZYZZYVA, async (page) => {
  await page.click("#start");
  assert.equal(await shown(page, MARKS), 0);
  await page.click("#forward");
  assert.match(await page.innerText(".now"), /D starts/);
  await page.click("#round-forward");
  assert.equal(await currentStage(page), "round 1");
  const marks = await shown(page, MARKS);
  assert.ok(marks > 0);
  await page.click('.stage[data-stage="2"]');
  assert.equal(await currentStage(page), "round 2");
  assert.ok((await shown(page, MARKS)) > marks);
  await page.click("text=D equivocates >> visible=true");
  assert.match(await page.innerText(".now"), /proposes .* D equivocates/);
  await page.click("#end");
  await page.locator(".diagram .fork").last().click();
  assert.match(await page.innerText(".now"), /forks the chain/);
  await page.locator("#slider").fill("2");
  assert.match(await page.innerText("#position"), /^step 2 of/);
});

pageTest("the keys step", ZYZZYVA, async (page) => {
  const [last, finalState] = [await step(page), await page.innerText("tbody")];
  const presses = [["Home", 0], ["ArrowLeft", 0], ["ArrowRight", 1], ["End", last], ["ArrowLeft", last - 1]];
  for (const [key, expected] of presses) {
    await page.keyboard.press(key);
    assert.equal(await step(page), expected, key);
  }
  for (const key of ["Home", "PageDown", "Shift+ArrowRight"]) await page.keyboard.press(key);
  assert.equal(await currentStage(page), "round 2");
  await page.keyboard.press("Shift+ArrowLeft");
  assert.equal(await currentStage(page), "round 1");
  assert.notEqual(await page.innerText("tbody"), finalState);
});

pageTest("the filter hides one kind", ZYZZYVA, async (page) => {
  const counts = async () => [await shown(page, '[data-kind="vote"]'), await shown(page, '[data-kind="propose"]')];
  const [votes, proposals] = await counts();
  assert.ok(votes > 0 && proposals > 0);
  await page.uncheck('input[value="vote"]');
  assert.deepEqual(await counts(), [0, proposals]);
  await page.check('input[value="vote"]');
  assert.deepEqual(await counts(), [votes, proposals]);
});

pageTest("--against marks the first difference", { args: ["zyzzyva", "--against", "zyzzyva-fixed"] }, async (page) => {
  assert.equal(await shown(page, ".divergence"), 2);
  await page.click("#differ");
  const [flawed, repaired] = await page.locator(".now").allInnerTexts();
  assert.match(flawed, /round 3: E proposes .*v1/);
  assert.match(repaired, /round 3: E proposes .*v2/);
  assert.ok(await inView(page, ".divergence path"));
});

const HOSTILE = `</script><!-- <img src=x onerror='alert(1)'> &amp;`;
const hostile = `/// ${HOSTILE} "quoted"
protocol zyzzyva
nodes (A, B, C, D)
inputs A = "${HOSTILE}"
view 1: {_A_, B, C, D}`;
pageTest("markup in a scenario stays text", { input: hostile }, async (page) => {
  assert.equal(await page.innerText(".narration"), `${HOSTILE} "quoted"`);
  assert.ok((await page.innerText("tbody")).includes(HOSTILE));
  assert.equal(await page.locator("img").count(), 0);
  assert.equal(await page.innerText(".rule u"), "A");
});

const restart = `nodes (A, B, C, D)
rounds 1-5: leader A
round 6: leader A, crash D
round 7: leader A
round 8: leader A, restart D`;
pageTest("a node's state follows its crash", { input: restart }, async (page) => {
  await page.click('.stage[data-stage="7"]');
  assert.match(await page.innerText("tbody tr:last-child"), /down/);
  await page.click("#end");
  assert.match(await page.innerText("tbody tr:last-child"), /\bup\b/);
});

const large = "nodes (A, A', B, B', C, D, E, F, G, H)\nrounds 1-50: leader C";
pageTest("the diagram follows the step at 10 instances and 50 rounds", { input: large }, async (page) => {
  const scrolled = () => page.$eval(".diagram", (box) => box.scrollLeft);
  const atEnd = await scrolled();
  for (let round = 0; round < 15; round++) await page.keyboard.press("PageUp");
  assert.ok(0 < (await scrolled()) && (await scrolled()) < atEnd);
  assert.ok(await inView(page, `${MARKS}:not(.future)`));
});
