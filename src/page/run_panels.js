// The charts of a run.

/** @typedef {(state: State) => void} Panel */

/**
 * @param {string} title
 * @param {string} unit
 * @param {Figure} figure
 * @param {Axis} y
 * @returns {Panel}
 */
function trendPanel(title, unit, figure, y) {
  const draw = chartIn(addPanel(title, `${unit} over seconds`), {}, y);
  return ({ trend }) => {
    /** @type {(direction: Direction, name: Figure) => Point[]} */
    const points = (direction, name) =>
      pointsOf(
        trend[direction]?.[name].map((value) => (name === "bler" && typeof value === "number" ? 100 * value : value)),
        (n) => trend.time_s[n],
      );
    /** @type {Series[]} */
    const series = directions.map((colour) => ({ label: colour, colour, points: points(colour, figure) }));
    for (const colour of figure === "sir_db" ? directions : []) {
      series.push({ colour, points: points(colour, "sir_target_db"), style: "dashed" });
    }
    draw(series);
  };
}

/** @param {Maybe[]} values */
function slotPoints(values) {
  return pointsOf(values, (n) => n - values.length + 1);
}

/** @returns {Panel} */
function slotSirPanel() {
  const draw = chartIn(addPanel("SIR of each slot", "dB over slots"), {}, { suggestedMin: -10, suggestedMax: 10 });
  return ({ slots }) =>
    draw(
      directions.flatMap((colour) => [
        { label: colour, colour, points: slotPoints(slots[`${colour}_sir_db`]), style: "steps" },
        { colour, points: slotPoints(slots[`${colour}_sir_target_db`]), style: "dashed" },
      ]),
    );
}

/** @returns {Panel} */
function tpcPanel() {
  const draw = chartIn(addPanel("TPC bits", "high is \u201cup\u201d"), {}, { min: -0.3, max: 2.9, hidden: true });
  /** @type {(bits: Maybe[], lift: number) => Point[]} */
  const lifted = (bits, lift) =>
    slotPoints(bits.slice(-60).map((bit) => (typeof bit === "number" ? bit + lift : null)));
  return ({ slots }) =>
    draw([
      { label: "to the UE", colour: "uplink", points: lifted(slots.downlink_tpc, 1.6), style: "steps" },
      { label: "to the Node B", colour: "downlink", points: lifted(slots.uplink_tpc, 0), style: "steps" },
    ]);
}

/** @returns {Panel} */
function weightPanel() {
  const draw = chartIn(addPanel("Antenna weight", "degrees over slots"), {}, { min: -190, max: 190, step: 90 });
  return ({ slots }) =>
    draw([
      { label: "best phase", colour: "good", points: slotPoints(slots.best_w2_phase_deg), style: "dots" },
      { label: "in use", colour: "downlink", points: slotPoints(slots.w2_phase_deg), style: "steps" },
    ]);
}

/** @returns {Panel} */
function spectrumPanel() {
  const draw = chartIn(addPanel("Spectrum", "dBm in 30 kHz over MHz"), { step: 2 }, { grace: "10%" });
  return (state) =>
    draw(
      directions.map((colour) => ({
        label: colour,
        colour,
        points: pointsOf(state[colour].spectrum_dbm, (bin) => 0.03 * bin - 3.84),
      })),
    );
}

/** @returns {Panel} */
function codePanel() {
  const draw = chartIn(addPanel("Code-domain power", "dB over codes"), { min: -2 }, { min: -50, max: 0 });
  return ({ downlink }) =>
    draw([
      {
        label: "downlink, SF 256",
        colour: "downlink",
        points: pointsOf(downlink.code_powers_db, (n) => n),
        style: "bars",
      },
    ]);
}

/** @returns {Panel} */
function constellationPanel() {
  const draw = constellationIn(addPanel("Constellation", "after the rake"), 2.2);
  return (state) => {
    const shown = state.downlink.constellation ? "downlink" : "uplink";
    const label = shown === "downlink" ? "DPCH symbols" : "pairs of DPDCH bits";
    draw([{ label, colour: shown, points: symbolsOf(state[shown].constellation), style: "dots" }]);
  };
}

/** @returns {Panel} */
function delayPanel() {
  const draw = chartIn(addPanel("Paths and fingers", "dB over chips"), {}, { min: -3, suggestedMax: 15, grace: "15%" });
  return (state) => {
    let reach = 12;
    /** @type {Series[]} */
    const series = directions.flatMap((colour) => {
      const {
        first_delay_chips: first = 0,
        delay_profile_db: profile = [],
        fingers_chips: fingers = [],
      } = state[colour];
      const origin = fingers.length > 0 ? Math.round(Math.min(...fingers)) : 0;
      reach = Math.max(reach, ...fingers.map((chips) => 8 * Math.ceil((chips - origin + 4) / 8)));
      const marks = fingers.map((chips) => ({ x: chips - origin, y: profile[Math.round(2 * (chips - first))] + 1.5 }));
      return [
        { label: colour, colour, points: pointsOf(profile, (n) => first + n / 2 - origin) },
        { colour, points: marks, style: "marks" },
      ];
    });
    draw(series, { min: -reach / 2, max: reach });
  };
}

/** @returns {Panel} */
function slotTimePanel() {
  const draw = chartIn(addPanel("Time for a slot", "% of slots over \u00b5s"), { min: 0 }, { min: 0 });
  return ({ slot_times: times }) => {
    /** @type {(counts?: number[]) => Point[]} */
    const shares = (counts = []) => {
      const total = Math.max(
        counts.reduce((sum, count) => sum + count, 0),
        1,
      );
      return pointsOf(
        counts.map((count) => (100 * count) / total),
        (bin) => (bin + 0.5) * times.bin_us,
      );
    };
    const slot = 2560 / 3.84;
    draw([
      { label: "Node B", colour: "downlink", points: shares(times.nodeb), style: "bars" },
      { label: "UE", colour: "uplink", points: shares(times.ue), style: "bars" },
      { label: "a slot", colour: "bad", points: [0, 50].map((y) => ({ x: slot, y })), style: "dashed" },
    ]);
  };
}

/** @returns {Panel} */
function runView() {
  const panels = [
    trendPanel("Transmit power", "dBm", "transmit_power_dbm", { grace: "10%" }),
    trendPanel("SIR and target", "dB", "sir_db", { suggestedMin: -2, suggestedMax: 6 }),
    trendPanel("Block errors", "%", "bler", { min: 0, suggestedMax: 5 }),
    spectrumPanel(),
    slotSirPanel(),
    tpcPanel(),
    weightPanel(),
    codePanel(),
    constellationPanel(),
    delayPanel(),
    slotTimePanel(),
    linksPanel(),
    periodsPanel(),
    eventsPanel(),
    showRunTiles,
  ];
  return (state) => panels.forEach((panel) => panel(state));
}
