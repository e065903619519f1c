// Building the page's elements. Text only ever goes in as text, never as markup.
const data = JSON.parse(document.getElementById("explorer-data").textContent);
const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);

const tableRow = ([head, ...cells], kind = "") =>
  html("tr", {}, html("th", { scope: "row" }, head),
    ...cells.map((cell) => html("td", { class: kind }, cell)));

// Path data for one mark at each point, in pixels.
function markPath(points, shape, radius) {
  const corners = data.marks.corners[shape];
  const circle = `a${radius} ${radius} 0 1 0 0 .01Z`;
  return points.map(([x, y]) => corners
    ? `M${corners.map(([dx, dy]) => `${x + dx * radius} ${y - dy * radius}`).join("L")}Z`
    : `M${x + radius} ${y}${circle}`).join("");
}

const linePath = (pairs) => pairs.map(([a, b]) => `M${a[0]} ${a[1]}L${b[0]} ${b[1]}`).join("");
