// Run by CTest, with the program's path in UTRAPHY.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";

import { eventually, openBrowser, startUntil } from "./browser.js";

const utraphy = process.env.UTRAPHY;

const emptyCharts = `return Object.values(Chart.instances)
  .filter((chart) => chart.data.datasets.length === 0)
  .map((chart) => chart.canvas.closest("section").firstChild.textContent)`;

async function browserFor(context) {
  const browser = await openBrowser();
  context.after(() => browser.close());
  return browser;
}

test("the transmit power follows the path loss that is set on the page", async (context) => {
  const options = ["loopback", "--serve", "0", "--set", "ue.channel.model=static", "--token", "sixteen-letters-"];
  const [program, url] = await startUntil(utraphy, options, /serving on (\S+)\n/);
  context.after(() => program.kill());
  const browser = await browserFor(context);
  await browser.open(url);
  const text = (id) => browser.run("return document.getElementById(arguments[0])?.textContent ?? ''", id);
  const powerDbm = async () => parseFloat((await text("ue-power")).replace("\u2212", "-"));

  await eventually(
    () => text("subtitle"),
    (subtitle) => parseFloat(subtitle) > 1.5,
  );
  assert.equal(await text("link-0"), "in-sync");
  const before = await powerDbm();
  await browser.run(`const slider = document.getElementById("channel.path_loss_db");
    slider.value = Number(slider.value) - 20;
    slider.dispatchEvent(new Event("change"));`);
  await eventually(powerDbm, (after) => Math.abs(after - (before - 20)) < 1.5);
  assert.match(await text("answer"), /^Acts at frame \d+/);
  assert.deepEqual(await browser.run(emptyCharts), []);
  assert.deepEqual(await browser.errors(), []);
});

test("reports stand alone, and show a user's text as text", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "utraphy-test-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const run = (...options) => execFileSync(utraphy, options, { cwd: folder });
  const browser = await browserFor(context);
  const open = async (name) => {
    await browser.open(pathToFileURL(join(folder, name)).href);
    assert.deepEqual(await browser.errors(), []);
    assert.deepEqual(await browser.run(emptyCharts), []);
    assert.equal(await browser.run("return document.querySelectorAll('i').length"), 0);
    return browser.run("return document.body.innerText");
  };

  const marked = "</script><i>x</i>";
  run("loopback", "--seconds", "1", "--seed", "77", "--set", `radio.subdevices="${marked}"`, "--report", "run.html");
  const report = await open("run.html");
  assert.match(report, /Version [\d.]+, seed 77/);
  assert.ok(report.includes(marked));

  run("generate", "--test-model", "2", "--output", "<i>model");
  run("analyze", "<i>model", "--report", "analysis.html");
  assert.match(await open("analysis.html"), /<i>model[^]*DPCH +128 +120/);
});
