// The uncertainty budgets of Cf, Re and Wi, for one point or as a root mean square over many.

const ADVICE = {
  diameter: "Measure the bore more closely, and state how closely.",
  length: "Measure the distance between the taps more closely.",
  transducer: "Use a transducer of smaller range, or taps further apart.",
  calibration: "Calibrate the transducer again, over the range used.",
  zero: "Log a longer rest before and after the flows.",
  "pressure scatter": "Hold each flow for longer.",
  "flow scatter": "Hold each flow for longer.",
  "flow meter": "Calibrate the flow meter.",
  temperature: "Measure the loop’s temperature more closely.",
  "flow curve": "Sweep to higher shear rates, nearer the wall’s, or repeat the sweep.",
  "relaxation time": "Film faster or at a higher magnification, or repeat the drip.",
};

const percent = (share) => `${share < 1e-4 ? "< 0.01" : (100 * share).toFixed(share < 0.1 ? 2 : 1)} %`;

function budgetTables(points) {
  return ["Cf", "Re", "Wi"].flatMap((quantity) => {
    const budgets = points.map((point) => point.budget?.[quantity]).filter(Boolean);
    const shares = [...new Set(budgets.flatMap(Object.keys))]
      .map((source) => [source, Math.hypot(...budgets.map((b) => b[source] ?? 0)) / Math.sqrt(budgets.length)])
      .sort((a, b) => b[1] - a[1]);
    return shares.length ? [budgetTable(quantity, shares)] : [];
  });
}

function budgetTable(quantity, shares) {
  const total = Math.hypot(...shares.map(([, share]) => share));
  const rows = shares.filter(([, share], rank) => !rank || share >= total / 100).map(([source, share]) => html(
    "tr",
    {},
    html("th", { scope: "row" }, source),
    html("td", { class: "share" }, percent(share)),
    html("td", { "aria-hidden": "true" }, html("div", { class: "bar", style: `width: ${(100 * share) / total}%` })),
  ));
  const [[largest]] = shares;
  const advice = html("p", { class: "muted" }, `Largest source: ${largest}. ${ADVICE[largest] ?? ""}`);
  const caption = html("caption", {}, `${quantity} ± ${percent(total)}`, advice);
  return html("table", { class: "budget" }, caption, rows);
}
