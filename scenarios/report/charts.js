// Draws each .plot as it comes into view. Those with the same data-group zoom together in time.
const plots = [...document.querySelectorAll(".plot")].filter(plot => plot.querySelector("script"));
const spans = new Map();
const clock = new EventTarget();  // "point": a time that the user points at; "show": the time that is replayed
let shownTime = null;

function placeCursor(plot) {
  const axis = plot.chart?.layout?.xaxis, cursor = plot.querySelector(".cursor");
  if (!axis || !cursor) return;
  const share = (shownTime - axis.range[0]) / (axis.range[1] - axis.range[0]);
  cursor.hidden = shownTime === null || share < 0 || share > 1;
  const {l, r} = plot.chart.layout.margin, across = axis.domain[0] + share * (axis.domain[1] - axis.domain[0]);
  cursor.style.left = `calc(${l}px + ${across} * (100% - ${l + r}px))`;
}

function follow(plot) {
  const span = spans.get(plot.dataset.group), own = plot.chart?.layout?.xaxis.range;
  if (span && own && (own[0] !== span[0] || own[1] !== span[1]))
    Plotly.relayout(plot.chart, {"xaxis.range": [...span]});
  placeCursor(plot);
}

async function drawPlot(plot) {
  const {data, layout, overTime} = JSON.parse(plot.querySelector("script").textContent);
  const chart = Object.assign(document.createElement("div"), {className: "chart"});
  if (layout.margin.r && plot.clientWidth < 420) {  // on a telephone, smaller print leaves room for the lines
    Object.assign(layout.margin, {l: 58, r: 110});
    layout.font.size = 10;
    Object.assign(layout.title, {x: 0.02, xref: "container", font: {size: 11}});
    for (const key in layout) if (key.startsWith("legend")) layout[key].font.size = 8;
  }
  if (!layout.margin.r) chart.style.minWidth = "640px";  // its margins shrink with it, so it scrolls sideways
  chart.style.height = `${layout.height}px`;
  plot.querySelector("img").replaceWith(chart);
  await Plotly.newPlot(chart, data, layout, {
    responsive: true, displaylogo: false, doubleClick: "reset", showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]], toImageButtonOptions: {format: "svg"},
  });
  if (!overTime) return;
  plot.chart = chart;
  plot.append(Object.assign(document.createElement("div"), {className: "cursor", hidden: true}));
  chart.on("plotly_relayout", () => {
    spans.set(plot.dataset.group, [...chart.layout.xaxis.range]);
    plots.forEach(follow);
  });
  chart.on("plotly_hover", event => clock.dispatchEvent(new CustomEvent("point", {detail: event.points[0].x})));
  follow(plot);
}

const watcher = new IntersectionObserver(entries => {
  for (const entry of entries.filter(each => each.isIntersecting)) {
    watcher.unobserve(entry.target);
    drawPlot(entry.target);
  }
}, {rootMargin: "600px", scrollMargin: "200px"});
plots.forEach(plot => watcher.observe(plot));
clock.addEventListener("show", event => { shownTime = event.detail; plots.forEach(placeCursor); });
