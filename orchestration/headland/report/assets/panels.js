// The choices above each chart, and the start of the page.

const HEADINGS = { variable_name: "Indicator", item_name: "Item", region_name: "Region", run: "Run" };
const MEASURES = { percent: "Change in %", change: "Change", level: "Levels" };

function chooser(article, name, heading, onchange) {
  const select = element("select", { name, onchange });
  article.querySelector(".controls").append(element("label", {}, heading, select));
  return select;
}

// Keeps what was chosen, if it is still on offer.
function offer(select, values, texts = values) {
  const chosen = select.value;
  select.replaceChildren(...values.map((value, position) => new Option(texts[position], value)));
  if (values.includes(chosen)) select.value = chosen;
  select.parentNode.hidden = values.length < 2;
}

function startPanel(article, panel) {
  const all = panel.rows.map(resultRow);
  const selects = panel.choices.map((name) => chooser(article, name, HEADINGS[name], show));
  const measure = chooser(article, "measure", "Show", show);
  function show() {
    let rows = all;
    for (const select of selects) {
      offer(select, distinct(rows, select.name));
      const chosen = select.value;
      rows = rows.filter((row) => row[select.name] === chosen);
    }
    // Nothing that starts from zero has a change in per cent.
    const relative = rows.some((row) => row.percent !== null);
    const measures = Object.keys(MEASURES).filter((name) => relative || name !== "percent");
    const first = !measure.value;
    offer(measure, measures, measures.map((name) => MEASURES[name]));
    if (first && measures.includes(panel.measure)) measure.value = panel.measure;
    const drawChart = panel.chart === "map" ? drawMap : drawBars;
    const remark = drawChart(article.querySelector(".chart"), panel, rows, measure.value);
    article.querySelector(".remark").textContent = remark;
    fillSheet(article.querySelector(".sheet"), panel, rows, measure.value);
  }
  show();
}

function startPlot(article, figures) {
  const select = chooser(article, "figure", "Figure", show);
  function show() {
    const { data, layout } = figures[select.value];
    draw(article.querySelector(".chart"), select.value || "chart", data, layout);
  }
  offer(select, Object.keys(figures));
  show();
}

// One block at a time, so that the top of the page can be read while the rest is drawn.
async function start() {
  for (const sheet of document.querySelectorAll(".sheet[data-title]")) {
    activate(sheet, sheet.dataset.title);
  }
  const [panels, plots] = [DATA.panels.values(), DATA.plots.values()];
  for (const article of document.querySelectorAll(".panel, .plot")) {
    await new Promise((resume) => setTimeout(resume));
    if (article.matches(".panel")) startPanel(article, panels.next().value);
    else startPlot(article, plots.next().value);
  }
  document.body.dataset.ready = "true";
}

start();
