// Tables that sort and download.

const DOWNLOADED = [
  "run", "region", "region_name", "item", "item_name", "variable", "variable_name", "unit",
  "baseline", "scenario",
];

function cellValue(cell) {
  if (!("value" in cell.dataset)) return cell.textContent;
  return Number.isFinite(parseFloat(cell.dataset.value)) ? Number(cell.dataset.value) : null;
}

function sortBy(table, header) {
  const first = header.classList.contains("number") ? "descending" : "ascending";
  const second = first === "ascending" ? "descending" : "ascending";
  const order = header.ariaSort === first ? second : first;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", order);
  const rows = [...table.tBodies[0].rows].sort((one, other) => {
    const [a, b] = [one, other].map((row) => cellValue(row.cells[header.cellIndex]));
    if (a === null || b === null) return (a === null) - (b === null);
    const gap = typeof a === "number" ? a - b : a.localeCompare(b, "en", { numeric: true });
    return order === "ascending" ? gap : -gap;
  });
  table.tBodies[0].append(...rows);
}

// A spreadsheet would run text that starts like a formula.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^\s*[=+\-@]/.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}

const fileName = (title) => title.toLowerCase().replace(/[^a-z0-9]+/g, "-") || "map";

function download(title, [header, ...rows]) {
  const lines = DATA.basis
    ? [[...header, "basis"], ...rows.map((row) => [...row, DATA.basis])]
    : [header, ...rows];
  const text = lines.map((cells) => cells.map(csvCell).join(",")).join("\r\n");
  const href = URL.createObjectURL(new Blob(["\ufeff", text, "\r\n"], { type: "text/csv" }));
  element("a", { href, download: `${fileName(title)}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// `content` gives the cells to download, which by default are those shown.
function activate(sheet, title, content) {
  const table = sheet.querySelector("table");
  for (const header of table.tHead.rows[0].cells) {
    const onclick = () => sortBy(table, header);
    header.replaceChildren(element("button", { onclick, title: "Sort" }, header.textContent));
  }
  const shown = () => [...table.rows].map((row) => [...row.cells].map(cellValue));
  const onclick = () => download(title, (content ?? shown)());
  const count = table.tBodies[0].rows.length;
  const text = `Download ${count > 1 ? `all ${count} rows ` : ""}as CSV`;
  sheet.append(element("button", { className: "download", onclick }, text));
}

// Each column is a heading, the run that it reads, and the field.
function columnsOf(lines, runs, measure) {
  if (runs.length === 1) {
    const headings = { baseline: "Baseline", scenario: "Scenario", change: "Change", percent: "%" };
    if (lines.every((line) => line.first.percent === null)) delete headings.percent;
    return Object.entries(headings).map(([field, heading]) => [heading, runs[0], field]);
  }
  const field = measure === "level" ? "scenario" : measure;
  const shared = lines.every(({ first, runs }) =>
    [...runs.values()].every((row) => rounded(row.baseline) === rounded(first.baseline)),
  );
  if (shared) return [["Baseline", null, "baseline"], ...runs.map((run) => [run, run, field])];
  return runs.flatMap((run) => [[`Baseline of ${run}`, run, "baseline"], [run, run, field]]);
}

function numberCell(row, field) {
  const cell = element("td", { className: "number" }, written(row, field));
  cell.dataset.value = row?.[field] ?? "";
  return cell;
}

function fillSheet(sheet, panel, rows, measure) {
  const lines = linesOf(rows, panel.by);
  if (panel.measure === "change" && panel.by !== "variable_name") {
    const size = ({ first }) => (isTotal(first, panel.by) ? Number.MAX_VALUE : Math.abs(first.change));
    lines.sort((a, b) => size(b) - size(a));
  }
  const columns = columnsOf(lines, distinct(rows, "run"), measure);
  const head = element(
    "tr",
    {},
    ...[HEADINGS[panel.by], "Unit"].map((text) => element("th", { scope: "col" }, text)),
    ...columns.map(([text]) => element("th", { scope: "col", className: "number" }, text)),
  );
  const body = lines.map((line) =>
    element(
      "tr",
      { className: isTotal(line.first, panel.by) ? "total" : "" },
      element("td", {}, line.label),
      element("td", {}, unitOf(line.first)),
      ...columns.map(([, run, field]) =>
        numberCell(run === null ? line.first : line.runs.get(run), field),
      ),
    ),
  );
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
  table.classList.toggle("with-percent", columns[2]?.[2] === "change" && columns[3]?.[2] === "percent");
  sheet.replaceChildren(element("div", { className: "scroll", tabIndex: 0 }, table));
  const content = () => [DOWNLOADED, ...rows.map((row) => DOWNLOADED.map((name) => row[name]))];
  activate(sheet, panel.title, content);
}
