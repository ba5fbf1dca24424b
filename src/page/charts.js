// Every chart is series of points over two linear axes, drawn by Chart.js.

const pageStyle = getComputedStyle(document.documentElement);

/** @param {string} name Of a colour in the style sheet. */
function colourOf(name) {
  return pageStyle.getPropertyValue(`--${name}`).trim();
}

Chart.defaults.color = colourOf("muted");
Chart.defaults.borderColor = colourOf("line");
Chart.defaults.font.size = 0.8 * parseFloat(pageStyle.fontSize);
Chart.defaults.font.family = "system-ui, sans-serif";

/**
 * @param {Maybe[] | undefined} values
 * @param {(index: number) => number} xOf
 * @returns {Point[]}
 */
function pointsOf(values, xOf) {
  return (values ?? []).map((y, index) => ({ x: xOf(index), y }));
}

/**
 * @param {number[] | undefined} parts I and Q in turn.
 * @returns {Point[]}
 */
function symbolsOf(parts = []) {
  return Array.from({ length: Math.floor(parts.length / 2) }, (_, n) => ({ x: parts[2 * n], y: parts[2 * n + 1] }));
}

/** @param {Series} series */
function datasetOf({ label, colour, points, style = "line" }) {
  const loose = style === "dots" || style === "marks";
  return {
    label,
    data: points,
    borderColor: colourOf(colour),
    backgroundColor: colourOf(colour) + { bars: "99", dots: "bb", marks: "", line: "", dashed: "", steps: "" }[style],
    borderWidth: loose ? 0 : style === "line" ? 2 : 1.3,
    borderDash: style === "dashed" ? [6, 4] : [],
    stepped: style === "steps" || style === "bars" ? "middle" : false,
    fill: style === "bars" ? "start" : false,
    showLine: !loose,
    pointRadius: style === "marks" ? 7 : style === "dots" ? 2 : 0,
    pointStyle: style === "marks" ? "triangle" : "circle",
    rotation: 180,
  };
}

/** @param {Axis} axis */
function scaleOf({ title, step, hidden = false, ...range }) {
  return {
    ...range,
    display: !hidden,
    title: { display: title !== undefined, text: title, padding: 0 },
    ticks: { stepSize: step, maxTicksLimit: 7, maxRotation: 0, includeBounds: false },
  };
}

/**
 * @param {HTMLElement} panel
 * @param {Axis} x
 * @param {Axis} y
 * @returns {(series: Series[], xRange?: Axis) => void}
 */
function chartIn(panel, x, y) {
  panel.style.overflow = "hidden";
  const chart = new Chart(add(panel, "canvas"), {
    type: "scatter",
    data: { datasets: [] },
    options: {
      animation: false,
      maintainAspectRatio: false,
      events: [],
      scales: { x: scaleOf(x), y: scaleOf(y) },
      plugins: {
        legend: {
          align: "end",
          labels: { boxWidth: 12, boxHeight: 3, padding: 6, filter: (item) => Boolean(item.text) },
        },
      },
    },
  });
  return (series, xRange = {}) => {
    const present = series.filter(({ points }) => points.some((point) => typeof point.y === "number"));
    chart.data.datasets = /** @type {never[]} */ (present.map(datasetOf));
    // With both ends given, the ticks fall on round numbers and the points still fill the width.
    const places = present.flatMap(({ points }) => points.map((point) => point.x));
    const filled = places.length > 1 ? { min: x.min ?? Math.min(...places), max: x.max ?? Math.max(...places) } : {};
    Object.assign(chart.options.scales?.x ?? {}, filled, xRange);
    chart.update();
  };
}

/**
 * A chart whose axes have the same scale, whatever its shape.
 * @param {HTMLElement} panel
 * @param {number} reach
 * @returns {(series: Series[]) => void}
 */
function constellationIn(panel, reach) {
  const draw = chartIn(panel, { step: 1 }, { min: -reach, max: reach, step: 1 });
  return (series) => {
    const width = (reach * (panel.clientWidth - 30)) / Math.max(panel.clientHeight - 40, 1);
    draw(series, { min: -width, max: width });
  };
}
