// The figures and tables of a run.

/** @param {State} state */
function showRunTiles({ links, link = 0, trend, late_slots: late, faults = {} }) {
  /** @type {(direction: Direction, figure: Figure) => Maybe} */
  const recent = (direction, figure) => {
    const values = (trend[direction]?.[figure] ?? []).slice(figure === "bler" ? -1 : -10);
    const known = values.flatMap((value) => (typeof value === "number" ? [value] : []));
    return known.length > 0 ? known.reduce((sum, value) => sum + value) / known.length : null;
  };
  const state = links[link]?.state ?? "no link";
  const faulty = Object.values(faults).some((count) => count > 0);
  showTiles([
    [`Link ${link}`, state, state === "in-sync" ? "good" : "bad"],
    ["UE power", fixed(recent("uplink", "transmit_power_dbm"), 1, " dBm"), "uplink"],
    ["Uplink SIR", fixed(recent("uplink", "sir_db"), 1, " dB"), "uplink"],
    ["Uplink BLER", percent(recent("uplink", "bler")), "uplink"],
    ["DPCH power", fixed(recent("downlink", "transmit_power_dbm"), 1, " dBm"), "downlink"],
    ["Downlink SIR", fixed(recent("downlink", "sir_db"), 1, " dB"), "downlink"],
    ["Downlink BLER", percent(recent("downlink", "bler")), "downlink"],
    ["Late slots", `${late}${faulty ? ", faults" : ""}`, late > 0 || faulty ? "bad" : "good"],
  ]);
}

/** @returns {Panel} */
function linksPanel() {
  const show = tableIn(addPanel("Links", "and radio faults"), ["Link", "State", "Cells", "BLER up", "down"]);
  return ({ links, faults }) => {
    const seen = Object.entries(faults ?? {}).filter(([, count]) => count > 0);
    show([
      ...seen.map(([name, count]) => ["Radio", name.replaceAll("_", " "), `${count}`, "", ""]),
      ...(faults && seen.length === 0 ? [["Radio", "no faults", "", "", ""]] : []),
      ...links.map((link, index) => [
        `${index}`,
        link.state,
        link.active_set.join(" "),
        percent(link.uplink.bler),
        percent(link.downlink.bler),
      ]),
    ]);
  };
}

/** @returns {Panel} */
function periodsPanel() {
  const panel = addPanel("What each change cost", "means until the next one", true);
  const show = tableIn(
    panel,
    ["From", "Change", "UE, dBm", "BLER\u00a0up", "DPCH, dBm", "BLER\u00a0down"].map((text) =>
      text.replace(" ", "\u00a0"),
    ),
  );
  return ({ periods }) =>
    show(
      periods
        .map((period) => [
          fixed(period.start_s, 1, "\u00a0s"),
          period.change,
          ...directions.flatMap((direction) => [
            fixed(period[direction].transmit_power_dbm),
            percent(period[direction].bler),
          ]),
        ])
        .reverse(),
    );
}

/** @returns {Panel} */
function eventsPanel() {
  const show = tableIn(addPanel("Events", "latest first", true), ["Time", "Link", "Where", "What"]);
  /** @type {Record<string, string>} */
  const places = { ue: "UE", nodeb: "network", control: "control" };
  return ({ events }) =>
    show(
      [...events]
        .sort((a, b) => b.time_s - a.time_s)
        .map(({ time_s: time, link, station, event, ...details }) => [
          fixed(time, 3, "\u00a0s"),
          `${link ?? ""}`,
          places[station],
          [event, ...Object.entries(details).map(([key, value]) => `${key} ${Number(Number(value).toFixed(2))}`)].join(
            ", ",
          ),
        ]),
    );
}
