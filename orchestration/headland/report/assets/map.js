// Maps. Regions are filled lines on a plane, as Plotly's own maps would fetch their coastlines.

const DIVERGING = [[5, 76, 140], [116, 173, 209], [243, 243, 240], [245, 170, 100], [170, 62, 0]];
const SEQUENTIAL = [[240, 246, 232], [168, 216, 185], [78, 170, 196], [26, 108, 168], [10, 48, 100]];
const NO_FIGURE = [205, 209, 214];

const css = (colour) => `rgb(${colour.map(Math.round).join(",")})`;
const isDark = ([red, green, blue]) => 0.3 * red + 0.59 * green + 0.11 * blue < 140;

// With many regions, the outer twentieth share the last colour, or one outlier would pale the rest.
function colourScale(values, diverging) {
  const sizes = values.map(Math.abs).sort((a, b) => a - b);
  const largest = sizes.at(-1) || 1;
  const high = (sizes.length > 40 && sizes[Math.floor(0.95 * sizes.length)]) || largest;
  const [low, stops] = diverging ? [-high, DIVERGING] : [0, SEQUENTIAL];
  const last = stops.length - 1;
  function colour(value) {
    const place = Math.min(Math.max((value - low) / (high - low), 0), 1) * last;
    const below = Math.min(Math.floor(place), last - 1);
    return stops[below].map((from, k) => from + (place - below) * (stops[below + 1][k] - from));
  }
  const colorscale = stops.map((stop, position) => [position / last, css(stop)]);
  return { low, high, colour, colorscale, clipped: high < largest };
}

function colourBar(scale, title) {
  const colorbar = {
    orientation: "h", y: 0, yanchor: "top", len: 0.8, thickness: 10, outlinewidth: 0,
    title: { text: title, side: "bottom" }, exponentformat: "none", separatethousands: true,
  };
  const { low: cmin, high: cmax, colorscale } = scale;
  const marker = { color: [0], cmin, cmax, colorscale, colorbar, showscale: true };
  return { x: [null], y: [null], mode: "markers", hoverinfo: "skip", marker };
}

function drawMap(chart, panel, rows, measure) {
  const field = measure === "level" ? "scenario" : measure;
  const byRegion = new Map(rows.map((row) => [row.region, row]));
  const values = rows.map((row) => row[field]).filter((value) => value !== null);
  const scale = colourScale(values, measure !== "level" || values.some((value) => value < 0));
  const [traces, annotations] = [[], []];
  const shapes = Object.entries(DATA.shapes);
  const roomy = shapes.every(([, shape]) => shape.centre);
  for (const [code, shape] of shapes) {
    const row = byRegion.get(code);
    const colour = row && row[field] !== null ? scale.colour(row[field]) : NO_FIGURE;
    traces.push({
      x: shape.x, y: shape.y, mode: "lines", fill: "toself", fillcolor: css(colour),
      line: { color: roomy ? "#fff" : "#7c8793", width: 0.4, simplify: false },
      hoveron: "fills", hoverinfo: "text", meta: code,
      text: row ? hoverText(row, row.region_name) : `${plotText(code)}: none`,
    });
    if (shape.centre) {
      const text = roomy ? `<b>${plotText(code)}</b><br>${written(row, field)}` : plotText(code);
      const size = (roomy ? 12 : 9) * Math.min(1, chart.clientWidth / 460);
      const font = { size, color: isDark(colour) ? "#fff" : "#1d2733" };
      annotations.push({ x: shape.centre[0], y: shape.centre[1], text, font, showarrow: false });
    }
  }
  const { variable_name, item_name, item } = rows[0];
  const title = variable_name + (item === "TOTAL" ? "" : `: ${item_name}`);
  const axis = { visible: false, fixedrange: roomy };
  draw(chart, title, [...traces, colourBar(scale, axisTitle(rows[0], measure))], {
    height: Math.min(roomy ? 600 : 700, 1.1 * chart.clientWidth + 90),
    title: chartTitle(title),
    margin: { l: 0, r: 0, t: 30, b: 60 },
    showlegend: false,
    dragmode: !roomy && matchMedia("(pointer: fine)").matches && "zoom",
    uirevision: "map",
    xaxis: axis,
    yaxis: { ...axis, scaleanchor: "x" },
    annotations,
  });
  return [
    values.length < shapes.length ? "Grey regions have no figure." : "",
    scale.clipped ? "The largest 5% of the figures lie beyond the colour scale." : "",
    !roomy && annotations.length ? "Squares are regions overseas, or without an outline." : "",
  ].join(" ");
}
