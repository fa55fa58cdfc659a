// The rows of results that the page holds, and how their figures are written.

const DATA = JSON.parse(document.getElementById("data").textContent);
const NOISE = 1e-6;

function resultRow(index) {
  const row = {};
  for (const [name, column] of Object.entries(DATA.results)) {
    row[name] = column.codes ? column.texts[column.codes[index]] : column[index];
  }
  // What the solver cannot resolve is no change, or a chart would magnify it.
  const change = row.scenario - row.baseline;
  row.change = Math.abs(change) > NOISE * Math.max(Math.abs(row.baseline), 1) ? change : 0;
  row.percent = Math.abs(row.baseline) > NOISE ? (100 * row.change) / Math.abs(row.baseline) : null;
  return row;
}

const DECIMALS = [0, 1, 2, 3].map(
  (digits) =>
    new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

function rounded(value) {
  const size = Math.abs(value);
  if (size < 10 * NOISE) return "0";
  if (size < 0.001) return value.toPrecision(1);
  return DECIMALS[size >= 1000 ? 0 : size >= 10 ? 1 : size >= 1 ? 2 : 3].format(value);
}

function written(row, field) {
  const value = row ? row[field] : null;
  if (value === null) return "";
  if (field === "percent") {
    if (Math.abs(value) < 0.05) return "0.0%";
    return (value > 0 ? "+" : "") + DECIMALS[1].format(value) + "%";
  }
  return (field === "change" && value >= 10 * NOISE ? "+" : "") + rounded(value);
}

const unitOf = (row) => (row.unit === "1" ? "share" : row.unit);
const isTotal = (row, by) =>
  by === "item_name"
    ? ["TOTAL", "UAAR", "ORGANIC"].includes(row.item)
    : by === "region_name" && ["EU27", "WORLD"].includes(row.region);
const distinct = (rows, field) => [...new Set(rows.map((row) => row[field]))];

// Each value of `by` with its rows, one for each run.
function linesOf(rows, by) {
  const lines = new Map();
  for (const row of rows) {
    if (!lines.has(row[by])) lines.set(row[by], { label: row[by], first: row, runs: new Map() });
    lines.get(row[by]).runs.set(row.run, row);
  }
  return [...lines.values()];
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
