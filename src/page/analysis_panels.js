// The report of the code-domain analyser.

/** @param {Analysis} analysis */
function showAnalysis(analysis) {
  const { direction: colour = "downlink", channels = [], slots = [], aclr = [], code_powers_db: codes = [] } = analysis;
  showTiles([
    [
      "Signal",
      analysis.direction ? `${colour} ${analysis.scrambling_code}` : "none found",
      analysis.failure ? "bad" : colour,
    ],
    ["Channels", `${channels.length}`],
    ["Power", fixed(analysis.power_dbfs, 1, " dBFS")],
    ["Frequency error", fixed(analysis.frequency_error_hz, 1, " Hz")],
    ["EVM", fixed(analysis.evm_percent, 2, " %")],
    ["Peak code error", fixed(analysis.pcde_db, 1, " dB")],
    ["Worst ACLR", fixed(aclr.length > 0 ? Math.min(...aclr.map((one) => one.ratio_db)) : null, 1, " dB")],
  ]);

  const codeChart = chartIn(
    addPanel("Code-domain power", "dB over the codes of SF 256", true),
    { min: -2 },
    { min: -70, max: 0 },
  );
  codeChart([
    {
      label: codes.length > 256 ? "I" : undefined,
      colour,
      points: pointsOf(codes.slice(0, 256), (n) => n),
      style: "bars",
    },
    { label: "Q", colour: "good", points: pointsOf(codes.slice(256), (n) => n), style: "bars" },
  ]);

  const bins = analysis.spectrum_dbfs;
  const spectrum = pointsOf(bins, (bin) => ((bin / bins.length - 0.5) * analysis.rate_hz) / 1e6);
  chartIn(
    addPanel("Spectrum", "dBFS in a bin over MHz", true),
    {},
    { min: Math.max(...bins) - 90, grace: "5%" },
  )([{ colour, points: spectrum }]);

  const symbolChart = constellationIn(addPanel("Constellation", "of the strongest channel"), 1.6);
  const strongest = channels.filter((one) => one.slots.length > 0).sort((a, b) => b.power_db - a.power_db)[0];
  const own = strongest?.slots ?? [];
  const ownName = strongest ? `C(${strongest.spreading_factor},${strongest.code})` : "no channel";
  /** @type {[string, string, Point[], boolean][]} */
  const overTime = [
    ["Power", "dBFS", slots.map((slot) => ({ x: slot.time_s, y: slot.power_dbfs })), false],
    ["EVM", "%", slots.map((slot) => ({ x: slot.time_s, y: slot.evm_percent })), false],
    ["Peak code error", "dB", slots.map((slot) => ({ x: slot.time_s, y: slot.pcde_db })), false],
    [`Power of ${ownName}`, "dB", own.map((slot) => ({ x: slot.time_s, y: slot.power_db })), true],
    [`TPC of ${ownName}`, "bits", own.map((slot) => ({ x: slot.time_s, y: slot.tpc })), true],
  ];
  for (const [title, unit, points, wide] of overTime) {
    const values = points.flatMap((point) => (typeof point.y === "number" ? [point.y] : []));
    const range = {
      suggestedMin: Math.min(...values) - (unit === "%" ? 0 : 0.5),
      suggestedMax: Math.max(...values) + 0.5,
    };
    chartIn(
      addPanel(title, `${unit} over ms`, wide),
      {},
      values.length > 0 ? range : {},
    )([{ colour, points: points.map(({ x, y }) => ({ x: 1e3 * x, y })), style: "steps" }]);
  }
  symbolChart([{ colour, points: symbolsOf(analysis.constellation), style: "dots" }]);
}
