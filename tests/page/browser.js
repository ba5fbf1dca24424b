// Drives headless Chromium through the WebDriver protocol, and starts the program for it.
import { spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";

/** Starts a process, and resolves with it and the first group of `pattern` in its output. */
export function startUntil(command, args, pattern) {
  const child = spawn(command, args);
  let output = "";
  return new Promise((resolve, reject) => {
    const read = (data) => {
      const match = pattern.exec((output += data));
      if (match) {
        resolve([child, match[1]]);
      }
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("error", reject);
    child.on("exit", () => reject(new Error(`${command} ended: ${output}`)));
  });
}

/** Asks until the answer passes `check`, and gives that answer. */
export async function eventually(ask, check) {
  let answer;
  for (const end = Date.now() + 90000; Date.now() < end; await sleep(200)) {
    if (check((answer = await ask()))) {
      return answer;
    }
  }
  throw new Error(`it stayed at ${JSON.stringify(answer)}`);
}

export async function openBrowser(width = 1280, height = 900) {
  const [driver, port] = await startUntil("chromedriver", ["--port=0"], /successfully on port (\d+)/);
  const call = async (path, body, method = "POST") => {
    const response = await fetch(`http://127.0.0.1:${port}/session${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) {
      throw new Error(value.message);
    }
    return value;
  };
  const args = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    // Nothing but loopback can be reached, so the page has to work offline.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    `--window-size=${width},${height}`,
  ];
  const capabilities = { alwaysMatch: { "goog:chromeOptions": { args }, "goog:loggingPrefs": { browser: "SEVERE" } } };
  const { sessionId: id } = await call("", { capabilities }).catch((error) => {
    driver.kill();
    throw error;
  });
  return {
    open: (url) => call(`/${id}/url`, { url }),
    run: (script, ...values) => call(`/${id}/execute/sync`, { script, args: values }),
    errors: () => call(`/${id}/se/log`, { type: "browser" }),
    screenshot: async () => Buffer.from(await call(`/${id}/screenshot`, undefined, "GET"), "base64"),
    close: () => call(`/${id}`, undefined, "DELETE").finally(() => driver.kill()),
  };
}
