// The controls of a live run. Each stands for one key of a request to /api/control.

/** @typedef {{key: string, label: string, range?: number[], unit?: string, choices?: (string | number)[]}} Control */

/** @type {Control[]} */
const powerLoopControls = [
  { key: "inner_loop", label: "Power loop" },
  { key: "outer_loop", label: "Outer loop" },
  { key: "sir_target_db", label: "SIR target", range: [-5, 20, 0.1], unit: "dB" },
  { key: "bler_target", label: "BLER target", choices: [0.001, 0.01, 0.1] },
];

/** @type {Record<string, Control[]>} */
const controlTables = {
  channel: [
    { key: "path_loss_db", label: "Path loss", range: [60, 160, 1], unit: "dB" },
    { key: "speed_kmh", label: "Speed", range: [0, 250, 1], unit: "km/h" },
  ],
  uplink: [
    ...powerLoopControls,
    { key: "algorithm", label: "Algorithm", choices: [1, 2] },
    { key: "step_db", label: "Step, dB", choices: [1, 2] },
  ],
  downlink: [
    ...powerLoopControls,
    { key: "step_db", label: "Step, dB", choices: [0.5, 1, 1.5, 2] },
    { key: "diversity", label: "Diversity", choices: ["none", "sttd", "closed-loop-1", "closed-loop-2"] },
  ],
};

/** A control shows the user's hand, and not the run's setting, for this long. */
const settleMs = 600;

/** @param {object} request */
async function sendRequest(request) {
  const answer = byId("answer");
  try {
    const response = await fetch(`api/control${location.search}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(request),
    });
    const reply = await response.json();
    answer.textContent =
      reply.error ?? (reply.frame ? `Acts at frame ${reply.frame}, ${fixed(reply.time_s, 2, " s")}` : "");
    answer.className = response.ok ? "good" : "bad";
  } catch {
    answer.textContent = "The run does not answer.";
    answer.className = "bad";
  }
}

/**
 * @param {HTMLElement} label
 * @param {Control} control
 */
function addInput(label, { range, choices }) {
  if (choices) {
    const select = add(label, "select");
    choices.forEach((choice) => add(select, "option", `${choice}`));
    return select;
  }
  const input = add(label, "input");
  const [min, max, step] = range ?? [];
  return Object.assign(input, range ? { type: "range", min, max, step } : { type: "checkbox" });
}

/**
 * @param {HTMLElement} group
 * @param {string} table
 * @param {Control} control
 * @returns {(settings: Settings) => void}
 */
function addControl(group, table, control) {
  const label = add(group, "label", control.label);
  const output = add(label, "output");
  const input = addInput(label, control);
  const box = input instanceof HTMLInputElement && input.type === "checkbox" ? input : null;
  input.id = `${table}.${control.key}`;
  label.htmlFor = input.id;
  let heldUntil = 0;
  /** @param {unknown} value */
  const showValue = (value) =>
    (output.textContent = control.unit ? `${Number(Number(value).toFixed(1))} ${control.unit}` : "");
  input.addEventListener("input", () => {
    heldUntil = Infinity;
    showValue(input.value);
  });
  input.addEventListener("blur", () => (heldUntil = 0));
  input.addEventListener("change", async () => {
    const value = box ? box.checked : Number.isNaN(Number(input.value)) ? input.value : Number(input.value);
    await sendRequest({ [table]: { [control.key]: value } });
    heldUntil = performance.now() + settleMs;
  });
  return (settings) => {
    const value = settings[table]?.[control.key];
    input.disabled = value === undefined;
    if (value === undefined || performance.now() < heldUntil) {
      return;
    }
    if (input instanceof HTMLSelectElement && ![...input.options].some((option) => option.value === `${value}`)) {
      add(input, "option", `${value}`);
    }
    if (box) {
      box.checked = value === true;
    } else if (input.value !== `${value}`) {
      input.value = `${value}`;
    }
    showValue(value);
  };
}

/** @returns {Panel} */
function controlsView() {
  const aside = byId("controls");
  aside.hidden = false;
  const chooser = add(aside, "fieldset");
  const links = add(add(chooser, "label", "Link"), "select");
  links.addEventListener("change", () => sendRequest({ watch: Number(links.value) }));
  const shows = Object.entries(controlTables).flatMap(([table, controls]) => {
    const group = add(aside, "fieldset", "", table);
    add(group, "h2", table[0].toUpperCase() + table.slice(1));
    return controls.map((control) => addControl(group, table, control));
  });
  add(aside, "p").id = "answer";
  return (state) => {
    chooser.hidden = state.links.length < 2;
    while (links.length < state.links.length) {
      add(links, "option", `${links.length}`);
    }
    if (document.activeElement !== links) {
      links.value = `${state.link}`;
    }
    shows.forEach((show) => show(state.settings ?? {}));
  };
}
