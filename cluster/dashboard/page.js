// Names and messages come from users' files, so they only ever go into textContent.
"use strict";

const SILENCE_SECONDS = 30;
const TILES = { P: "pending", S: "partial", D: "done", R: "running", F: "failed" };
const articles = new Map();

const count = (number) => number.toLocaleString("en-US");

function element(tag, text = "", ...children) {
  const node = document.createElement(tag);
  node.textContent = text;
  node.append(...children);
  return node;
}

function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function duration(seconds) {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  return `${(seconds / 3600).toFixed(1)} h`;
}

function badge({ state, silence, failed }, silent, workers) {
  if (silent) return ["silent", `no news for ${duration(silence)}`];
  if (state === "running" && !workers) return ["waiting", "waiting for workers"];
  if (state === "finished" && failed) return ["failures", "finished with failures"];
  return state === "cancelled" ? ["canceled", "canceled"] : [state, state];
}

// Writing the same text again would undo the selection of somebody who is copying it.
function setCommand(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function showProgress(article, study, workers) {
  const total = study.done + study.running + study.failed + study.pending;
  const silent = study.state === "running" && study.silence > SILENCE_SECONDS;
  const [kind, words] = badge(study, silent, workers);
  article.querySelector(".title").textContent = study.title;
  article.querySelector(".state").textContent = words;
  article.querySelector(".state").dataset.kind = kind;
  article.querySelector(".store").textContent = study.store;
  article.querySelector(".report").href = `sidesway/report?store=${encodeURIComponent(study.store)}`;
  setCommand(article.querySelector(".by-hand code"), study.report);
  setCommand(article.querySelector(".retry"), study.retry);
  for (const node of article.querySelectorAll("[data-count]")) {
    node.textContent = count(study[node.dataset.count]);
  }
  const bar = article.querySelector(".bar");
  bar.ariaValueNow = Math.floor((100 * (study.done + study.failed)) / total);
  for (const part of bar.children) part.style.width = `${(100 * study[part.className]) / total}%`;
  const known = study.state === "running" && !silent && study.seconds_left !== null;
  const left = known ? `, about ${duration(study.seconds_left)} left` : "";
  article.querySelector(".time").textContent = `${duration(study.elapsed)} elapsed${left}`;
}

function showMap(section, { map, rows, columns }) {
  section.querySelector("h2").textContent = `${rows.label} × ${columns.label}`;
  const height = Math.min(300, 28 * columns.names.length);
  const every = Math.ceil((14 * columns.names.length) / height);
  const names = columns.names.map((name, index) => element("span", index % every ? "" : name));
  section.querySelector(".names").replaceChildren(...names);
  const [, label, last] = section.querySelector(".range").children;
  label.textContent = rows.tile > 1 ? `${rows.label}, ${rows.tile} to a tile` : rows.label;
  last.textContent = count(rows.count - 1);

  const canvas = section.querySelector("canvas");
  const [wide, high] = [canvas.clientWidth / map.length, Math.ceil(height / names.length)];
  const edge = (x) => Math.round(x * wide);
  const gap = Math.min(wide, high) > 5 ? 1 : 0;
  [canvas.width, canvas.height] = [edge(map.length), high * names.length];
  canvas.style.height = `${canvas.height}px`;
  const context = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  for (const [letter, tile] of Object.entries(TILES)) {
    context.fillStyle = style.getPropertyValue(`--${tile}`);
    map.forEach((line, x) => {
      for (let y = line.indexOf(letter); y >= 0; y = line.indexOf(letter, y + 1)) {
        context.fillRect(edge(x), y * high, Math.max(edge(x + 1) - edge(x) - gap, 1), high - gap);
      }
    });
  }
  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const x = Math.floor((offsetX / canvas.clientWidth) * map.length);
    const y = Math.floor((offsetY / canvas.clientHeight) * names.length);
    const tile = TILES[map[x]?.[y]];
    const more = rows.tile * columns.tile > 1 ? " and the rest of its tile" : "";
    section.querySelector(".pointer").textContent = tile
      ? `${rows.label} ${x * rows.tile}, ${columns.names[y]}${more}: ${tile}`
      : "";
  };
}

function showFragility(section, study) {
  const curve = study.fragility;
  section.hidden = !curve;
  if (!curve) return;
  const reaching = (share) => curve.sa[curve.share.findIndex((value) => value >= share)];
  const widest = reaching(0.99) ?? curve.sa.at(-1) ?? 1;
  const power = 10 ** Math.floor(Math.log10(widest / 5));
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((size) => 5 * size >= widest);
  const steps = Math.floor(widest / step) + 1;
  const x = (sa) => 54 + 372 * Math.min(sa / (steps * step), 1);
  const y = (share) => 274 - 264 * share;

  const ticks = [];
  for (let index = 0; index <= steps; index++) {
    const sa = Number((index * step).toPrecision(3));
    ticks.push(shape("line", { x1: x(sa), x2: x(sa), y1: y(0), y2: y(1) }));
    ticks.push(shape("text", { x: x(sa), y: 292, "text-anchor": "middle" }, sa));
  }
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    ticks.push(shape("line", { x1: x(0), x2: x(Infinity), y1: y(share), y2: y(share) }));
    ticks.push(shape("text", { x: 48, y: y(share) + 4, "text-anchor": "end" }, share));
  }
  section.querySelector(".ticks").replaceChildren(...ticks);
  const stairs = curve.sa.map((sa, index) =>
    sa <= steps * step ? `H${x(sa)}V${y(curve.share[index])}` : "",
  );
  section.querySelector("path").setAttribute("d", `M${x(0)} ${y(0)}${stairs.join("")}H${x(Infinity)}`);

  const missing = study.pending + study.running + study.failed;
  section.querySelector(".note").textContent = [
    missing ? `Incomplete: ${count(missing)} missing.` : "",
    `Counted from ${count(curve.count)} curves, not fitted.`,
    reaching(0.5) ? `Half have collapsed by about ${reaching(0.5).toPrecision(2)} g.` : "",
    curve.standing ? `${count(curve.standing)} did not collapse.` : "",
  ].join(" ");
}

function showFailures(section, { causes, failures, failed }) {
  section.hidden = !failed && !failures.length;
  const earlier = failed - causes.reduce((sum, [, number]) => sum + number, 0);
  const parts = causes.map(([cause, number]) => `${cause}: ${count(number)}`);
  if (earlier > 0) parts.push(`in an earlier run: ${count(earlier)}`);
  section.querySelector(".causes").textContent =
    `${parts.join(", ")}. A failure is never counted as a collapse.`;

  // Rebuilding an unchanged list would close the log that somebody is reading.
  const list = section.querySelector(".list");
  const shown = new Map([...list.children].map((node) => [node.dataset.failure, node]));
  const nodes = failures.map(({ task, cause, message, log }) => {
    const key = JSON.stringify([task, cause, message]);
    if (shown.has(key)) return shown.get(key);
    const summary = element("summary", task, element("b", cause), message);
    const node = element("details", "", summary, element("pre", log || "Nothing was printed."));
    node.dataset.failure = key;
    return node;
  });
  if (nodes.some((node, index) => node !== list.children[index]) || nodes.length < shown.size) {
    list.replaceChildren(...nodes);
  }
}

function show({ workers, studies }) {
  document.querySelector("#cluster").textContent = `${workers} worker${workers === 1 ? "" : "s"}`;
  document.querySelector("#empty").hidden = studies.length > 0;
  for (const [store, article] of articles) {
    if (studies.some((study) => study.store === store)) continue;
    article.remove();
    articles.delete(store);
  }
  for (const study of studies.reverse()) {
    if (!articles.has(study.store)) {
      const blank = document.querySelector("template").content.firstElementChild;
      articles.set(study.store, blank.cloneNode(true));
      document.querySelector("main").prepend(articles.get(study.store));
    }
    const article = articles.get(study.store);
    showProgress(article, study, workers);
    showFragility(article.querySelector(".fragility"), study);
    showMap(article.querySelector(".map"), study);
    showFailures(article.querySelector(".failures"), study);
  }
}

async function refresh() {
  const feed = await fetch("sidesway/studies.json")
    .then((response) => response.json())
    .catch(() => null);
  setTimeout(refresh, feed ? 1000 : 5000);
  for (const node of document.querySelectorAll(".report")) node.hidden = !feed;
  for (const node of document.querySelectorAll(".by-hand")) node.hidden = Boolean(feed);
  if (feed) show(feed);
  else document.querySelector("#cluster").textContent = "The cluster has stopped or is out of reach. This is its last news.";
}

refresh();
