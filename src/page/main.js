// Shows the report that is built into the page, or follows the server.

function followRun() {
  const views = [controlsView(), runView()];
  const subtitle = byId("subtitle");
  /** @type {string | null} */
  let latest = null;
  // A slow or hidden page skips states.
  const draw = () => {
    /** @type {State} */
    const state = JSON.parse(latest ?? "{}");
    latest = null;
    if (state.links) {
      subtitle.textContent = `${fixed(state.time_s, 1, " s")}, frame ${state.frame ?? "\u2013"}`;
      subtitle.className = "";
      views.forEach((view) => view(state));
    }
  };
  const connect = () => {
    const socket = new WebSocket(`ws://${location.host}/api/stream${location.search}`);
    socket.addEventListener("message", (message) => {
      if (latest === null) {
        requestAnimationFrame(draw);
      }
      latest = message.data;
    });
    socket.addEventListener("close", () => {
      latest = null;
      subtitle.textContent = "No connection to the run";
      subtitle.className = "bad";
      setTimeout(connect, 1000);
    });
  };
  connect();
}

/** @param {Saved} saved */
function showSaved({ state, analysis, title, text, scenario }) {
  if (analysis) {
    byId("subtitle").textContent = `${title}; version ${analysis.version}`;
    showAnalysis(analysis);
  } else if (state) {
    byId("subtitle").textContent = `Version ${state.version}, seed ${state.seed}, ${fixed(state.time_s, 1, " s")}`;
    runView()(state);
  }
  addText("Summary", text);
  if (scenario !== undefined) {
    addText("Scenario", `# With its overrides. Other keys have this version's defaults.\n${scenario}`);
  }
}

/** @type {Saved | null} */
const builtIn = JSON.parse(byId("report").textContent ?? "null");
if (builtIn) {
  showSaved(builtIn);
} else {
  followRun();
}
