// The explorer's state, its controls, and the text that follows the design in view.
const state = {
  design: data.designs.find((design) => design.id === data.selected),
  pinned: [], budget: Infinity, measure: 0, coloring: "population",
  failed: -1, found: null, query: "", hidden: new Set(),
  get other() { return this.pinned.find((design) => design !== this.design); },
};
const NAMED_ONLY = "Device losses, clusters and each terminal’s figures are worked out for the named options only.";

byId("explorer").hidden = false;
const viewport = new Viewport(byId("map"), data.plant.view, () => drawMap(viewport, state));
const drawFront = data.front && buildFront(select);

function update(changes) {
  Object.assign(state, changes);
  const { design } = state;
  byId("design-title").textContent = design.title;
  byId("figures").replaceChildren(...design.figures.map((row) => tableRow(row)));
  byId("live-bill").replaceChildren(...design.bill.map((row) => tableRow(row, "n")));
  byId("live-bill").lastChild.className = "total";
  byId("fail").replaceChildren(new Option("no device", -1), ...design.ids.map((id, node) => new Option(id, node)));
  byId("fail").value = state.failed;
  byId("fail").disabled = byId("coloring").disabled = !design.detail;
  byId("status").textContent = statusText();
  byId("status").classList.toggle("harm", design.detail?.losses[state.failed]?.survived === false);
  if (data.front) updateFront();
  viewport.changed();
}

function updateFront() {
  const { design, pinned } = state, within = affordable(state.budget);
  drawFront(state);
  byId("design").replaceChildren(...within.map((each) => new Option(`${each.title}: ${each.summary}`, each.id)));
  byId("design").value = design.id;
  byId("budget-text").textContent =
    `${data.front.budgets[byId("budget").value][1]}: ${within.length} of ${data.designs.length}`;
  byId("pin").setAttribute("aria-pressed", pinned.includes(design));
  byId("command").textContent = design.command;
  byId("comparison").hidden = !pinned.length;
  const heads = [0, 1].map((index) => html("th", {}, pinned[index]?.title ?? "Pin a second design"));
  const rows = design.figures.map(([label], row) =>
    tableRow([label, ...[0, 1].map((index) => pinned[index]?.figures[row][1] ?? "")]));
  byId("comparison").replaceChildren(html("table", {},
    html("thead", {}, html("tr", {}, html("th", {}, "Pinned"), ...heads)), html("tbody", {}, ...rows)));
}

function statusText() {
  const { design: { detail, ids }, failed, found, query } = state;
  if (query && !found) return `No terminal has “${query}” in its id.`;
  if (found) {
    const about = `${found.id} (${data.marks.population[data.terminals.population[found.index]].key})`;
    if (!detail) return `${about}. ${NAMED_ONLY}`;
    const home = ids[detail.homes[found.index]] ?? "no device";
    return `${about} is served by ${home}. Devices in reach: ${detail.reach[found.index]}. ` +
      `Reliability: ${detail.chances[found.index]}.`;
  }
  if (!detail) return `${NAMED_ONLY} The command below gives them for this design.`;
  return detail.losses[failed]?.text ?? "Click a device to see what its loss does. Drag to pan.";
}

function affordable(budget) {
  return data.designs.filter((_, index) => data.front.prices[index] <= budget);
}

function select(design) {
  update({ design, failed: -1 });
}

function fail(node) {
  if (state.design.detail) update({ failed: node, found: null, query: "" });
}

function find(query) {
  const { ids, at } = data.terminals, folded = ids.map((id) => id.toLowerCase()), wanted = query.toLowerCase();
  const index = [ids.indexOf(query), folded.indexOf(wanted), folded.findIndex((id) => id.includes(wanted))]
    .find((place) => place >= 0);
  const found = query && index !== undefined ? { index, id: ids[index], at: at[index] } : null;
  update({ query, found, failed: -1 });
  if (found) viewport.show(found.at, Math.max(viewport.zoom, 2.5));
}

const on = (id, type, handle) => byId(id)?.addEventListener(type, handle);
on("design", "change", ({ target }) => select(data.designs.find((design) => design.id === target.value)));
on("measure", "change", ({ target }) => update({ measure: +target.value }));
on("coloring", "change", ({ target }) => update({ coloring: target.value }));
on("fail", "change", ({ target }) => fail(+target.value));
on("pin", "click", () => {
  const { pinned, design } = state;
  update({ pinned: pinned.includes(design) ? pinned.filter((each) => each !== design) : [...pinned, design].slice(-2) });
});
on("budget", "input", ({ target }) => {
  const [budget] = data.front.budgets[target.value], within = affordable(budget);
  update(within.includes(state.design) ? { budget } : { budget, design: within.at(-1), failed: -1 });
});
on("find", "submit", (event) => {
  event.preventDefault();
  find(byId("find-id").value.trim());
});
on("layers", "change", ({ target }) => {
  state.hidden[target.checked ? "delete" : "add"](target.value);
  viewport.changed();
});
on("map", "click", ({ target }) => {
  const node = target.closest(".device")?.dataset.node;
  if (node !== undefined && viewport.dragged <= 4) fail(+node === state.failed ? -1 : +node);
});
on("zoom-in", "click", () => viewport.magnify(1.5));
on("zoom-out", "click", () => viewport.magnify(1 / 1.5));
on("zoom-fit", "click", () => viewport.fit());
update({});
