"use strict";
// Polls live.json and draws it. Names come from the cell file, so they only ever go into textContent.

const POLL_MS = 400;
const WEAK_BELOW_BEST_DB = 12;
const FIRST_COLOURS = ["#4cb3ff", "#ffb454", "#5fd38d", "#f27ab8"];
const charts = new Map();
let slotsDrawn = 0;
let lastSlot;

const byId = (id) => document.getElementById(id);
const colour = (ue) => FIRST_COLOURS[ue] ?? `hsl(${(ue * 137) % 360} 70% 68%)`;
const fixed = (value, digits, unit = "") => (Number.isFinite(value) ? value.toFixed(digits) + unit : "–");
const errorRate = (rate) => (rate === undefined ? "–" : rate === 0 ? "0" : rate.toExponential(1));
const scheme = (link) => [link.modulation, link.code_rate].filter(Boolean).join(" ");

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function drawTotals(data) {
  const totals = [
    ["Air time", fixed(data.air_seconds, 2, " s")],
    ["Slots complete", data.slots.complete.toLocaleString("en")],
    ["Partial / dropped", `${data.slots.partial} / ${data.slots.dropped}`],
    ["Median latency", fixed(data.latency_us?.p50, 0, " µs")],
    ["Downlink slots", data.downlink.slots.toLocaleString("en")],
  ];
  if (data.calibration) totals.push(["Calibration residual", fixed(data.calibration.residual_db, 1, " dB")]);
  byId("totals").replaceChildren(
    ...totals.map(([name, value]) => element("div", "", element("dt", "", name), element("dd", "", value))),
  );
}

function constellation(ue, index) {
  const size = 460;
  const scale = size / 2.9;
  const canvas = Object.assign(element("canvas"), { width: size, height: size });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "#2b3645";
  pen.fillRect(size / 2, 0, 1, size);
  pen.fillRect(0, size / 2, size, 1);
  pen.fillStyle = colour(index);
  for (let i = 0; i < ue.points.length; i += 2) {
    pen.fillRect(size / 2 + scale * ue.points[i] - 2, size / 2 - scale * ue.points[i + 1] - 2, 4, 4);
  }
  const link = ue.uplink;
  const name = element("b", "", `${ue.name} · ${scheme(link)}`);
  name.style.color = colour(index);
  const lines = [
    `SNR ${fixed(link.snr_db, 1, " dB")} · EVM ${fixed(link.evm_db, 1, " dB")} · BER ${errorRate(link.ber)}`,
    `Doppler ${fixed(ue.doppler_hz, 0, " Hz")}`,
    `${fixed(link.goodput_bps / 1e6, 1, " Mbit/s")} · BLER ${errorRate(link.bler)}` +
      (ue.downlink?.modulation ? ` · down ${scheme(ue.downlink)}` : ""),
  ];
  return element("figure", "", canvas, element("figcaption", "", name, ...lines.map((line) => element("span", "", line))));
}

function drawScheduler(ues) {
  byId("scheduler").hidden = ues?.[0]?.connected === undefined;
  if (byId("scheduler").hidden) return;
  const both = (ue, text) => `${text(ue.uplink)} / ${text(ue.downlink)}`;
  const row = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  byId("mac").replaceChildren(
    row("th", ["UE", "State", "Queue, kB", "Share of slots", "Sent again", "Power", "Distance"]),
    ...ues.map((ue) => row("td", [
      ue.name,
      ue.connected ? "connected" : "absent",
      both(ue, (link) => fixed(link.queue_bytes / 1000, 1)),
      both(ue, (link) => fixed(100 * link.share, 0, "%")),
      both(ue, (link) => link.retransmissions.toLocaleString("en")),
      fixed(ue.tx_power_db, 0, " dB"),
      fixed(ue.distance_m, 0, " m"),
    ])),
  );
}

function drawChart(id, xLabel, range, x, lines) {
  const size = { width: byId(id).clientWidth, height: 200 };
  if (charts.get(id)?.series.length !== lines.length + 1) {
    charts.get(id)?.destroy();
    const axis = { stroke: "#93a1b4", grid: { stroke: "#2b3645", width: 1 }, ticks: { show: false }, labelSize: 16 };
    const options = {
      ...size,
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false }, y: { range } },
      axes: [{ ...axis, label: xLabel, size: 28 }, { ...axis, label: "dB", size: 36 }],
      series: [{}, ...lines.map((_, ue) => ({ stroke: colour(ue), width: 1.5, points: { show: false } }))],
    };
    charts.set(id, new uPlot(options, [x, ...lines], byId(id)));
  }
  charts.get(id).setSize(size);
  charts.get(id).setData([x, ...lines]);
}

function drawSlot(data) {
  byId("ues").replaceChildren(...data.ues.map(constellation));
  const magnitudes = data.ues.map((ue) => ue.magnitude_db);
  const megahertz = magnitudes[0].map((_, i, all) => (i + 0.5 - all.length / 2) * data.block_mhz);
  const peak = 10 * Math.ceil(Math.max(...magnitudes.flat()) / 10);
  byId("magnitude-title").textContent = `Channel magnitude at antenna ${data.magnitude_antenna}`;
  drawChart("magnitude", "MHz from the carrier", (_, low, high) => [Math.min(low, peak - 30), Math.max(high, peak)],
    megahertz, magnitudes);
  const profiles = data.ues.map((ue) => ue.delay_db);
  drawChart("delay", "Samples late", [-50, 2], profiles[0].map((_, i) => data.first_delay + i), profiles);
  if (data.slot !== lastSlot) document.body.dataset.slotsDrawn = ++slotsDrawn;
  lastSlot = data.slot;
}

const FULL_INTERFERENCE_DB = 40;
let lastInterference;

/** A waterfall: frequency across, the newest poll on top, and brighter for more. */
function drawInterference(now) {
  const before = lastInterference;
  lastInterference = now;
  if (!before || now.seen <= before.seen) return;
  const canvas = byId("interference");
  if (canvas.width !== now.sums.length) canvas.width = now.sums.length;
  const pen = canvas.getContext("2d");
  pen.drawImage(canvas, 0, 1);
  const levels = now.sums.map((sum, prb) => 10 * Math.log10(1 + (sum - before.sums[prb]) / (now.seen - before.seen)));
  levels.forEach((decibels, prb) => {
    const share = Math.min(1, decibels / FULL_INTERFERENCE_DB);
    pen.fillStyle = `hsl(${220 - 190 * share} 80% ${9 + 55 * share}%)`;
    pen.fillRect(prb, 0, 1, 1);
  });
  const peak = Math.max(...levels);
  byId("interference-title").textContent = `Interference over ±${fixed(now.edge_mhz, 1)} MHz, newest on top: ` +
    (peak > 0 ? `up to ${fixed(peak, 0)} dB over the noise` : "none now");
}

function drawAntennas(data) {
  const best = Math.max(...data.antennas.map((antenna) => antenna.snr_db ?? -Infinity));
  byId("antennas").replaceChildren(...data.antennas.map((antenna, number) => {
    const absent = antenna.snr_db === undefined;
    const health = absent ? "absent" : antenna.snr_db < best - WEAK_BELOW_BEST_DB ? "weak" : "";
    const dots = data.ues.flatMap((ue, index) => {
      if (!ue.served_by.includes(number)) return [];
      const dot = Object.assign(element("i"), { title: ue.name });
      dot.style.background = colour(index);
      return [dot];
    });
    return element("div", `antenna ${health}`, element("small", "", `${number} · ${antenna.radio}`),
      absent ? "absent" : fixed(antenna.snr_db, 0), element("div", "serves", ...dots));
  }));
}

function drawThreads(threads) {
  byId("threads").replaceChildren(...threads.flatMap((thread) => {
    const fill = element("div", thread.duty > 0.8 ? "full" : "");
    fill.style.width = `${Math.min(100, 100 * thread.duty)}%`;
    const name = thread.core === "any" ? thread.name : `${thread.name} on core ${thread.core}`;
    return [element("span", "", name), element("div", "bar", fill), element("output", "", fixed(100 * thread.duty, 0, "%"))];
  }));
}

let lastAirSeconds;

function showStatus(text, live) {
  byId("status").textContent = text;
  byId("status").className = live ? "live" : "";
}

async function poll() {
  setTimeout(poll, await refresh());
}

/** Returns how long to wait before the next time. */
async function refresh() {
  let data;
  try {
    data = await (await fetch("live.json")).json();
  } catch {
    showStatus("The server does not answer", false);
    return 5 * POLL_MS;
  }
  const moving = data.air_seconds > 0 && data.air_seconds !== lastAirSeconds;
  lastAirSeconds = data.air_seconds;
  showStatus(moving ? "Live" : "No uplink is arriving", moving);
  byId("title").textContent = data.title;
  drawTotals(data);
  drawScheduler(data.ues);
  drawThreads(data.threads);
  byId("inflated").hidden = !data.lock_step;
  if (data.slot !== undefined) {
    drawSlot(data);
    drawAntennas(data);
    drawInterference(data.interference);
  } else if (!data.ues) {
    byId("ues").textContent = "An SFLC cell has no uplink data to show.";
  }
  return POLL_MS;
}

poll();
