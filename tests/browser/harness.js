// Makes pages with the real command and opens them. `.ci/browser` sets TWINS and CHROMIUM.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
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

/** A test of the page of `twins report ARGS`. It also fails if the page logs an error or fetches anything. */
export function pageTest(name, { args = ["-"], input }, check) {
  test(name, async () => {
    const file = join(folder, "run.html");
    execFileSync(process.env.TWINS, ["report", ...args, "-o", file], { input, stdio: "pipe" });
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    const url = pathToFileURL(file).href;
    const [errors, requests] = [[], []];
    page.setDefaultTimeout(15_000);
    page.on("console", (message) => errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("request", (request) => requests.push(request.url()));
    try {
      await page.goto(url);
      await check(page);
      assert.deepEqual(errors, []);
      assert.deepEqual(requests, [url]);
    } finally {
      await page.close();
    }
  });
}

/** How many elements match and are not hidden. */
export function shown(page, selector) {
  return page.$$eval(selector, (all) => all.filter((one) => getComputedStyle(one).visibility === "visible").length);
}

/** Whether the middle of the last match lies within its scrolling picture. */
export function inView(page, selector) {
  return page.locator(selector).last().evaluate(async (element) => {
    await new Promise(requestAnimationFrame);
    const { x, width } = element.getBoundingClientRect();
    const box = element.closest(".diagram, .tree").getBoundingClientRect();
    return box.left <= x + width / 2 && x + width / 2 <= box.right;
  });
}
