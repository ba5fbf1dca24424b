// The JSON that the page reads. docs/dashboard.md and docs/instruments.md describe it.
type Direction = "uplink" | "downlink";
type Maybe = number | null | undefined;
type Both<Value> = Record<Direction, Value>;
type Point = { x: number; y: Maybe };
type Figure = "transmit_power_dbm" | "sir_db" | "sir_target_db" | "bler";
type Settings = Record<string, Record<string, number | boolean | string> | undefined>;

interface Scopes {
  spectrum_dbm: number[];
  code_powers_db: number[];
  constellation?: number[];
  first_delay_chips?: number;
  delay_profile_db?: number[];
  fingers_chips?: number[];
}

interface Link extends Both<{ blocks: number; bler: Maybe; throughput_kbps: number }> {
  state: string;
  active_set: number[];
}

interface State extends Both<Scopes> {
  version: string;
  seed: number;
  time_s: number;
  link?: number;
  frame?: number;
  links: Link[];
  settings?: Settings;
  trend: { time_s: number[] } & Partial<Both<Record<Figure, Maybe[]>>>;
  slots: Record<string, Maybe[]>;
  periods: ({ start_s: number; change: string } & Both<Record<Figure, Maybe>>)[];
  events: ({ time_s: number; link: Maybe; station: string; event: string } & Record<string, unknown>)[];
  slot_times: { bin_us: number; nodeb?: number[]; ue?: number[] };
  late_slots: number;
  faults?: Record<string, number>;
}

interface AnalysedChannel {
  spreading_factor: number;
  code: number;
  name: string | null;
  power_db: number;
  slots: { time_s: number; power_db: number; tpc: number }[];
}

interface Analysis {
  version: string;
  failure: string | null;
  rate_hz: number;
  spectrum_dbfs: number[];
  constellation: number[];
  direction?: Direction;
  scrambling_code?: number;
  power_dbfs?: number;
  frequency_error_hz?: number;
  evm_percent?: Maybe;
  pcde_db?: Maybe;
  aclr?: { ratio_db: number }[];
  code_powers_db?: number[];
  channels?: AnalysedChannel[];
  slots?: { time_s: number; power_dbfs: number; evm_percent: Maybe; pcde_db: Maybe }[];
}

interface Saved {
  text: string;
  state?: State;
  scenario?: string;
  analysis?: Analysis;
  title?: string;
}

interface Series {
  label?: string;
  colour: string;
  points: Point[];
  style?: "line" | "dashed" | "steps" | "dots" | "marks" | "bars";
}

interface Axis {
  title?: string;
  min?: number;
  max?: number;
  suggestedMin?: number;
  suggestedMax?: number;
  type?: "linear" | "logarithmic";
  step?: number;
  grace?: string;
  hidden?: boolean;
}

declare const Chart: typeof import("chart.js").Chart;
