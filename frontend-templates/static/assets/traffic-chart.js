// Draws the running totals of repair traffic. The figures are in #traffic-data, which the page keeps current.

import { bytes, UNITS } from "./bytes.js";

const holder = document.getElementById("traffic-chart");
const HEIGHT = 230;
const STEPS = UNITS.flatMap((_, unit) => [1, 2, 5, 10, 20, 50, 100, 200, 500].map((step) => step * 1024 ** unit));
let chart;
let drawn;

/** A canvas knows no custom properties, so let the browser work the colour out. */
function colour(name) {
  holder.style.borderColor = `var(--${name})`;
  return getComputedStyle(holder).borderColor;
}

function time(seconds, withDate, withSeconds) {
  const date = withDate ? { month: "short", day: "numeric" } : {};
  const clock = { hour: "2-digit", minute: "2-digit", second: withSeconds ? "2-digit" : undefined, hourCycle: "h23" };
  return new Date(seconds * 1000).toLocaleString([], { ...date, ...clock, timeZone: "UTC" });
}

function create(data) {
  const line = (label, name, style) => ({
    label, stroke: () => colour(name), width: 2, value: (_, value) => bytes(value), points: { show: false }, ...style,
  });
  const axis = {
    stroke: () => colour("muted"),
    font: `12px ${getComputedStyle(holder).fontFamily}`,
    grid: { stroke: () => colour("line"), width: 1 },
    ticks: { show: false },
  };
  return new uPlot({
    width: holder.clientWidth,
    height: HEIGHT,
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
    padding: [10, 28, 0, 0],
    cursor: { y: false, drag: { x: false } },
    legend: { markers: { width: 0 } },
    scales: { y: { range: (_, least, most) => [0, most * 1.05 || 1] } },
    series: [
      { label: "Until", value: (_, seconds) => (seconds == null ? "now" : `${time(seconds, true, true)} UTC`) },
      line("Reed-Solomon", "baseline", { class: "baseline", dash: [2, 5], cap: "round", width: 2.5 }),
      line("Moved", "moved", { class: "moved", width: 4.5, fill: () => colour("moved").replace(")", ", 0.1)").replace("rgb", "rgba") }),
      line("Bound", "bound", { class: "bound", dash: [6, 5], width: 1.5 }),
      line("Best", "best", { class: "best", width: 1.5 }),
    ],
    axes: [
      {
        ...axis, grid: { show: false }, size: 28, space: 70, label: "Time, UTC", labelSize: 16, labelFont: axis.font,
        // Ticks under a second apart would repeat their label.
        values: (_, ticks, __, ___, step) => ticks
          .map((tick) => time(tick, step >= 3 * 3600, step < 60))
          .map((label, i, labels) => (label === labels[i - 1] ? "" : label)),
      },
      { ...axis, size: 68, space: 28, incrs: STEPS, values: (_, ticks) => ticks.map(bytes) },
    ],
    hooks: { setLegend: [showLatestWhenIdle] },
  }, data, holder);
}

/** With the pointer elsewhere, the legend gives the latest totals instead of dashes. */
function showLatestWhenIdle(plot) {
  if (plot.cursor.idx != null) return;
  plot.root.querySelectorAll(".u-value").forEach((cell, series) => {
    cell.textContent = series ? bytes(plot.data[series].at(-1)) : "now";
  });
}

function draw() {
  const json = document.getElementById("traffic-data").dataset.series;
  if (json === drawn || !json) return;
  drawn = json;
  if (chart) chart.setData(JSON.parse(json));
  else chart = create(JSON.parse(json));
  showLatestWhenIdle(chart);
}

draw();
document.addEventListener("cutset:refreshed", draw);
document.addEventListener("cutset:theme", () => chart?.redraw());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => chart?.redraw());
addEventListener("resize", () => chart?.setSize({ width: holder.clientWidth, height: HEIGHT }));
