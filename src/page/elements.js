// Building blocks of the page. Text only ever goes in as text.

/** @type {Direction[]} */
const directions = ["uplink", "downlink"];

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 */
function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  element.className = className;
  return element;
}

/** @param {Maybe} value */
function fixed(value, digits = 1, unit = "") {
  return typeof value === "number" ? `${value.toFixed(digits).replace("-", "\u2212")}${unit}` : "\u2013";
}

/** @param {Maybe} ratio */
function percent(ratio) {
  return fixed(typeof ratio === "number" ? 100 * ratio : null, 1, "\u00a0%");
}

/** @param {[label: string, value: string, className?: string][]} tiles */
function showTiles(tiles) {
  byId("tiles").replaceChildren();
  for (const [label, value, className] of tiles) {
    const tile = add(byId("tiles"), "div", "", "tile");
    add(tile, "span", label);
    add(tile, "b", value, className).id = label.toLowerCase().replaceAll(" ", "-");
  }
}

/**
 * @param {string} title
 * @param {string} note
 */
function addPanel(title, note, wide = false) {
  const panel = add(byId("panels"), "section", "", wide ? "panel wide" : "panel");
  add(add(panel, "h2", title), "small", note);
  return add(panel, "div");
}

/**
 * @param {HTMLElement} panel
 * @param {string[]} headings
 * @returns {(rows: string[][]) => void}
 */
function tableIn(panel, headings) {
  const table = add(panel, "table");
  const head = add(add(table, "thead"), "tr");
  headings.forEach((heading) => add(head, "th", heading));
  const body = add(table, "tbody");
  return (rows) => {
    body.replaceChildren();
    for (const cells of rows) {
      const row = add(body, "tr");
      cells.forEach((cell) => add(row, "td", cell));
    }
  };
}

/**
 * @param {string} title
 * @param {string} text
 */
function addText(title, text) {
  const section = add(byId("texts"), "section");
  add(section, "h2", title);
  add(section, "pre", text);
}
