// The uncertainty budgets of Cf, Re and Wi, for one point or as a root mean square over many.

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
  const rows = shares.map(([source, share]) => html(
    "tr",
    {},
    html("th", { scope: "row" }, source),
    html("td", { class: "share" }, percent(share)),
    html("td", { "aria-hidden": "true" }, html("div", { class: "bar", style: `width: ${(100 * share) / total}%` })),
  ));
  const caption = html("caption", {}, `${quantity} ± ${percent(total)} `, html("span", { class: "muted" }, `largest source: ${shares[0][0]}`));
  return html("table", { class: "budget" }, caption, rows);
}
