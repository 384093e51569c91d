// Opens pages in Chromium. `.ci/browser` sets TWINS, PLAYGROUND and CHROMIUM.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = mkdtempSync(join(tmpdir(), "twins-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-quic"] });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** What the real command prints. It must end with a verdict. */
export function twins(args, input) {
  const { status, stdout, stderr } = spawnSync(process.env.TWINS, args, { input, encoding: "utf8" });
  assert.ok(status < 2, stderr);
  return stdout;
}

/** Also fails if the page logs an error or fetches anything. */
async function visit(file, options, check) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const url = pathToFileURL(file).href;
  const [errors, fetched] = [[], []];
  page.setDefaultTimeout(60_000);
  page.on("console", (message) => errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (request) => fetched.push(request.url()));
  try {
    await page.goto(url);
    await check(page);
    assert.deepEqual(errors, []);
    assert.deepEqual(fetched.filter((it) => !it.startsWith(url) && !it.startsWith("blob:")), []);
  } finally {
    await page.close();
  }
}

/** A test of the page of `twins report ARGS`. */
export function pageTest(name, { args = ["-"], input, ...options }, check) {
  test(name, async () => {
    const file = join(folder, "run.html");
    twins(["report", ...args, "-o", file], input);
    await visit(file, options, check);
  });
}

export function playgroundTest(name, check) {
  test(name, () => visit(process.env.PLAYGROUND, {}, check));
}

/** How many elements match and are neither hidden nor faint. */
export function shown(page, selector) {
  return page.$$eval(selector, (all) => {
    return all.filter((one) => one.checkVisibility({ visibilityProperty: true }) && !one.closest(".future, [hidden]")).length;
  });
}

/** Whether the middle of the last visible match can be seen without scrolling. */
export function inView(page, selector) {
  return page.locator(`${selector} >> visible=true`).last().evaluate(async (element) => {
    await new Promise(requestAnimationFrame);
    const { x, y, width, height } = element.getBoundingClientRect();
    const box = (element.closest(".diagram, .tree, .state, .course") ?? document.body).getBoundingClientRect();
    const [across, down] = [x + width / 2, y + height / 2];
    return box.left <= across && across <= Math.min(box.right, innerWidth) && box.top <= down && down <= Math.min(box.bottom, innerHeight);
  });
}
