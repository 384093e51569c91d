import assert from "node:assert/strict";
import { playgroundTest, twins } from "./harness.js";

const settled = (page) => page.waitForSelector('body[aria-busy="false"]');
const text = (page) => page.inputValue("#text");

/** Does something, and waits for the run that follows. */
async function act(page, action) {
  await settled(page);
  await page.evaluate(() => (document.body.ariaBusy = true));
  await action();
  await settled(page);
}
const open = (page, entry) => act(page, () => page.selectOption("#library", entry));
const click = (page, selector) => act(page, () => page.click(selector));

async function move(page, name, partition) {
  await page.click(`.instance >> text="${name}"`);
  await click(page, `.here >> nth=${partition}`);
}

playgroundTest("every attack has the history that the command gives", async (page) => {
  await settled(page);
  const names = await page.locator('optgroup[label="Attacks"] option').allTextContents();
  assert.ok(names.length > 30);
  for (const name of names) {
    await open(page, `attacks/${name}`);
    const [, history] = twins(["run", name]).split("\n\n");
    assert.equal(await page.textContent("#history"), history, name);
    assert.match(await page.innerText("#judgement"), /Passes/, name);
  }
});

playgroundTest("so has a scenario with a seed", async (page) => {
  for (const seed of [1, 2, 3, "18446744073709551615"]) {
    const scenario = `nodes (A, A', B, C, D); seed ${seed}; rounds 1-9: leader A`;
    await act(page, () => page.fill("#text", scenario));
    assert.equal(await page.textContent("#history"), twins(["run", "-"], scenario).split("\n\n")[1]);
  }
});

playgroundTest("an attack is made safe by a cut link, a move, or the repair", async (page) => {
  await open(page, "attacks/zyzzyva");
  const attack = await text(page);
  const cutLink = async () => {
    await click(page, "#link-2-0");
    assert.match(await text(page), /drop E → D\n/);
  };
  const moveAcross = async () => {
    await page.click("#stage-2");
    await page.waitForSelector('#stage-2[aria-pressed="true"]');
    await act(page, () => page.locator('.instance >> text="D"').dragTo(page.locator(".here >> nth=1")));
    assert.match(await text(page), /\{E̲, F\} \{D, D′, G\}/);
  };
  for (const change of [cutLink, moveAcross, () => click(page, "#repair")]) {
    assert.equal(await page.innerText("#verdict"), "safety violation");
    assert.match(await page.frameLocator("#report").locator("#lead").innerText(), /what E decides in round 3/);
    await change();
    assert.equal(await page.innerText("#verdict"), "safe");
    await click(page, "#undo");
    assert.equal(await text(page), attack);
  }
});

playgroundTest("a mistake shows as it is typed, and the address holds the scenario", async (page) => {
  await act(page, () => page.fill("#text", "nodes (A, B, C, D)\nrounds 1-5: leader A, drop B -vot-> A"));
  assert.match(await page.innerText("#diagnostics"), /did you mean `vote`/);
  await act(page, () => page.fill("#text", "nodes (A, B, C, D)\nrounds 1-5: leader B // 100% & more"));
  assert.equal(await page.innerText("#diagnostics"), "");
  const typed = await text(page);
  await page.reload();
  await settled(page);
  assert.equal(await text(page), typed);
  assert.match(await page.innerText("#history"), /1B/);
});

playgroundTest("an exercise is checked on the page", async (page) => {
  await open(page, "exercises/small-quorum");
  assert.match(await page.innerText("#judgement"), /Not solved/);
  await move(page, "A′", 1);
  await move(page, "D", 1);
  assert.match(await page.innerText("#judgement"), /Solved/);
});

playgroundTest("the hunt finds what it finds natively, once a rule is off", async (page) => {
  await act(page, () => page.fill("#text", "nodes (A, B, C, D); round 1: leader A"));
  await page.click("summary");
  await click(page, "#rule-lock");
  await click(page, "#hunt");
  const native = JSON.parse(twins(["hunt", "--without", "lock", "--runs", "10000", "--json"]));
  assert.equal((await text(page)).trim(), native.scenario.trim());
  assert.match(await page.innerText("#status"), new RegExp(`in run ${native.runs}$`));
});
