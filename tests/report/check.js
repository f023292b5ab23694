// Opens each kind of report in headless Chromium: node check.js FLIGHTALLOC.dll FOLDER. The pages and their screenshots stay in the folder.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { AWKWARD_NAMES, awkward, large, moving, scenario } from "./missions.js";

/** @typedef {import("playwright-core").Page} Page */

const [tool, folder] = process.argv.slice(2).map((path) => resolve(path));
const example = fileURLToPath(new URL("../../examples/mission.yaml", import.meta.url));
const logged = fileURLToPath(new URL("../fixtures/v1/logbook", import.meta.url));

/** @param {string} name @param {object} mission */
function save(name, mission) {
  writeFileSync(resolve(folder, name), JSON.stringify(mission));
  return resolve(folder, name);
}

/** @param {string} name @param {number} exitCode @param {string[]} args */
function report(name, exitCode, ...args) {
  const path = resolve(folder, `${name}.html`);
  rmSync(path, { force: true });
  const run = spawnSync("dotnet", [tool, ...args, "--report", path], { encoding: "utf8", stdio: ["ignore", "ignore", "pipe"] });
  assert.equal(run.status, exitCode, run.stderr);
  return path;
}

/** No step of a track may span more than a sixth of the map, and some track must cross its edge. @param {Page} page @param {number} satellites */
async function checkTracks(page, satellites) {
  const paths = await page.locator("#map .track").evaluateAll((tracks) => tracks.map((track) => track.getAttribute("d") ?? ""));
  assert.equal(paths.length, satellites, "each satellite has a track");
  for (const path of paths) {
    const lines = path.split("M").slice(1).map((line) => line.split("L").map((point) => parseFloat(point)));
    assert.ok(lines.every((line) => line.every((x, index) => index === 0 || Math.abs(x - line[index - 1]) < 60)), "a track streaks across the map");
    assert.ok(lines.flat().length > 100, "a track is not drawn");
  }

  assert.ok(paths.some((path) => path.includes("L180.00 ") || path.includes("L-180.00 ")), "no track crosses the antimeridian");
}

/** Hovers over the first mark of a path, and returns what the page then says. @param {Page} page @param {string} panel @param {string} mark */
async function hover(page, panel, mark) {
  const [x, y] = (await page.locator(`${panel} ${mark}:not([d=""])`).first().getAttribute("d"))?.slice(1).split(" ").map(parseFloat) ?? [];
  await page.locator(panel).scrollIntoViewIfNeeded();
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  await page.locator(panel).hover({ position: { x: x + 1, y: y + 1 } });
  return page.locator("#tip:visible").innerText();
}

/** @param {Page} page @param {number} satellites */
async function checkOrbital(page, satellites) {
  await checkTracks(page, satellites);
  await page.locator("#chips button").last().click();
  await checkTracks(page, 1);
  const name = await page.locator("#chips button").last().innerText();
  assert.deepEqual(await page.locator("#timeline .name").allTextContents(), [name]);
  assert.match(await hover(page, "#map", ".flown"), new RegExp(`${name}, score`));
  assert.match(await hover(page, "#timeline", ".observation"), /after a slew of [^]*Battery/);
  const whole = await page.locator("#timeline-note").innerText();
  await page.mouse.down();
  await page.mouse.up();
  assert.notEqual(await page.locator("#timeline-note").innerText(), whole, "a click zooms the timeline");
  await page.locator("#observations td button").first().click();
  await page.locator("#reset").click();
  await page.locator("#map-tools button").last().click();
  await checkTracks(page, satellites);
}

/** @param {Page} page */
async function checkNames(page) {
  assert.equal(await page.locator("h1").textContent(), awkward.name, "names stay text");
  assert.deepEqual(await page.locator("#chips button").allTextContents(), AWKWARD_NAMES, "names stay text");
  assert.deepEqual(await page.locator("#observations td button").allTextContents(), AWKWARD_NAMES, "names stay text");
  assert.deepEqual(await page.locator("#unassigned td button").allTextContents(), AWKWARD_NAMES.map((name) => `${name}?`), "names stay text");
  assert.ok((await hover(page, "#map", ".flown")).startsWith(AWKWARD_NAMES[0]), "names stay text");
  assert.equal(await page.locator("img, #x, main script").count(), 0, "names stay text");
}

/** Sets the slider, and returns where the satellites and links then are. @param {Page} page @param {number} seconds */
async function slide(page, seconds) {
  await page.locator("#moment").fill(String(seconds));
  const satellites = await page.locator("#map .satellite").evaluateAll((marks) => marks.map((mark) => mark.getAttribute("d")));
  return { satellites, links: await page.locator("#map .link").getAttribute("d"), waiting: await countMarks(page, "#map .waiting") };
}

/** @param {Page} page @param {string} path */
const countMarks = async (page, path) => (await page.locator(path).evaluateAll((paths) => paths.map((each) => each.getAttribute("d")).join(""))).split("M").length - 1;

/** @param {Page} page */
async function checkSlider(page) {
  const [first, later] = [await slide(page, 0), await slide(page, 1000)];
  assert.equal(await page.locator("#moment-text").innerText(), "2026-06-21 00:16:40 UTC");
  assert.equal(first.satellites.length, AWKWARD_NAMES.length);
  assert.ok(first.satellites.every((at, index) => at !== later.satellites[index]), "the slider moves the satellites");
  assert.ok(first.links && later.links && first.links !== later.links, "the slider moves the links");
  assert.deepEqual([first.waiting, later.waiting], [0, 6], "alerts wait from when they are raised");
}

/** @param {Page} page */
async function checkFlight(page) {
  await checkSlider(page);
  await page.locator("#play").click();
  await page.locator("#moment-text", { hasNotText: "00:16:40" }).waitFor();
  await page.locator("#play").click();

  const marks = ["raised", "imaged", "answer", "unanswered", "spoilt", "retry", "outage", "command"];
  assert.deepEqual(await Promise.all(marks.map((mark) => countMarks(page, `#timeline .${mark}`))), [6, 6, 6, 1, 1, 1, 1, 1]);
  assert.match(await hover(page, "#timeline", ".imaged"), /Alert on [^]*Imaged by .* after/);
  assert.match(await hover(page, "#timeline", ".heard"), /Hears </);
  assert.deepEqual(await page.locator("#alerts td button").allTextContents(), AWKWARD_NAMES.map((name) => `${name}!`), "names stay text");
  assert.ok((await page.locator("#problems").innerText()).includes(`${AWKWARD_NAMES[6]}! was not raised`), "names stay text");

  await page.locator("#alerts td button").first().click();
  assert.equal(await page.locator("#moment-text").innerText(), "2026-06-21 00:10:00 UTC", "an alert leads to its raising");
  await page.locator("#reset").click();
  await page.locator("#chips button").nth(3).click();
  assert.ok((await page.locator("#timeline .sender").allTextContents()).includes(AWKWARD_NAMES[4]), "one satellite has a lane for each that it hears");
  assert.match(await hover(page, "#timeline", ".lane"), /^Hears .*\nFor /);
  assert.equal(await page.locator("img, #x, main script").count(), 0, "names stay text");
}

/** @param {Page} page */
async function checkLogged(page) {
  await checkTracks(page, 1);
  assert.match(await page.locator("header").innerText(), /as logged under plan[^]*Flown: 1 satellite/i);
  assert.equal(await page.locator("#observations td button").first().textContent(), AWKWARD_NAMES[1], "names stay text");
  assert.match(await page.locator("#observations").innerText(), /failed\s+reported/);
  assert.match(await page.locator("#dropped").innerText(), /cancelled/);
  assert.match(await page.locator("#events").innerText(), /warning\s+Command .* was rejected/);
  await page.locator("#dropped td button").first().click();
  assert.equal(await page.locator("img, #x, main script").count(), 0, "names stay text");
}

/** @param {string} path @param {(page: Page) => Promise<void>} check */
async function open(path, check) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  const url = pathToFileURL(path).href;
  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(120_000);
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => faults.push(`console: ${error.message}`));
  page.on("request", (request) => request.url() !== url && faults.push(`request: ${request.url()}`));
  try {
    await page.goto(url);
    assert.equal(faults.join("\n"), "");
    await page.screenshot({ path: path.replace(/\.html$/, ".png"), fullPage: true });
    await check(page);
    await page.setViewportSize({ width: 390, height: 800 });
    await page.screenshot({ path: path.replace(/\.html$/, "-narrow.png"), fullPage: true });
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page is wider than a narrow window");
    assert.equal(faults.join("\n"), "");
  } finally {
    await page.close();
  }
}

/**
 * Shows that a check can fail, on a copy of a page that has a fault put in and its policy taken out.
 * @param {string} path @param {string} sound @param {string} faulty @param {(page: Page) => Promise<void>} check @param {RegExp} complaint
 */
async function openSpoiled(path, sound, faulty, check, complaint) {
  const text = readFileSync(path, "utf8").replace(/<meta http-equiv[^>]*>/, "");
  assert.ok(text.includes(sound), `the page no longer holds ${sound}`);
  writeFileSync(resolve(folder, "spoiled.html"), text.replace(sound, faulty));
  await assert.rejects(open(resolve(folder, "spoiled.html"), check), complaint);
}

mkdirSync(folder, { recursive: true });
copyFileSync(resolve(logged, "archive.db"), resolve(folder, "archive.db"));
const pages = {
  five: report("five", 0, "simulate", example),
  forty: report("forty", 0, "simulate", save("forty.json", large), "--topology", "tree"),
  planar: report("planar", 0, "simulate", save("planar.json", awkward)),
  split: report("split", 1, "simulate", example, "--partition", "iris-1@0", "--timeout", "120"),
  flight: report("flight", 0, "simulate", save("moving.json", moving), "--scenario", save("scenario.json", scenario)),
  logged: report("logged", 0, "log", resolve(logged, "mission.plan"), "--archive", resolve(folder, "archive.db")),
  study: report("study", 0, "study", "--runs", "2"),
};
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
try {
  await open(pages.five, (page) => checkOrbital(page, 5));
  await open(pages.forty, (page) => checkOrbital(page, 40));
  await open(pages.planar, checkNames);
  await open(pages.split, async (page) => assert.match(await page.locator("header").innerText(), /Not agreed[^]*iris-1: /));
  await open(pages.flight, checkFlight);
  await open(pages.logged, checkLogged);
  await open(pages.study, async (page) => assert.equal(await page.locator("path.series").count(), 8));

  const nothing = async () => {};
  writeFileSync(resolve(folder, "other.css"), "");
  await openSpoiled(pages.five, "showKeys();", "showKeys(missing);", nothing, /console: missing/);
  await openSpoiled(pages.five, "<title>", '<link rel="stylesheet" href="other.css"><title>', nothing, /request: .*other\.css/);
  await openSpoiled(pages.five, "splitAtEdges(sampleTrack(flight, from, end))", "[sampleTrack(flight, from, end)]", (page) => checkTracks(page, 5), /streaks/);
  await openSpoiled(pages.planar, 'byId("name").append(data.name)', 'byId("name").innerHTML = data.name', checkNames, /names stay text/);
  await openSpoiled(pages.flight, "beneath(flight, seconds) : undefined", "beneath(flight, 0) : undefined", checkSlider, /moves the satellites/);
  console.log(`${Object.keys(pages).length} reports are sound, and each fault that was put in was found.`);
} finally {
  await browser.close();
}
