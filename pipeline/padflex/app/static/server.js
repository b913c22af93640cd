// The talk with the server. No call throws: a reply with an `error` says what went wrong.
import {change, state} from "./state.js";

const token = new URLSearchParams(location.search).get("token");
const COUNTS_POINTS = "padflex.studies.runner";
const CUT_OFF = {error: "padflex does not answer at this address.", isCutOff: true};

export function newKey() {
  return [...crypto.getRandomValues(new Uint32Array(2))].map(number => number.toString(36)).join("");
}

// A reloaded tab gets its own processes back, with the parts that they have factorised.
const tab = sessionStorage.tab ??= newKey();

export function address(path, query = {}) {
  return `/${path.split("/").map(encodeURIComponent).join("/")}?${new URLSearchParams({token, ...query})}`;
}

async function post(path, content, lane, signal) {
  const isForm = content instanceof FormData;
  const headers = isForm ? {} : {"Content-Type": "application/json"};
  const body = isForm ? content : JSON.stringify(content);
  const response = await fetch(address(`api/${path}`, {lane: `${tab}-${lane}`}), {method: "POST", headers, body, signal});
  if (response.status === 401) throw new Error("The server has been started anew.");
  if (state.isCutOff) change({isCutOff: false});
  return response;
}

function cutOff() {
  change({isCutOff: true});
  return CUT_OFF;
}

export async function ask(path, content = {}) {
  try {
    return await (await post(path, content, "design")).json();
  } catch {
    return cutOff();
  }
}

async function* messagesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let read; !(read = await reader.read()).done;) {
    const lines = (rest + read.value).split("\n");
    rest = lines.pop();
    yield* lines.filter(Boolean).map(line => JSON.parse(line));
  }
}

/**
 * Work for one of the tab's processes: that of the lane "design", or of "studies". While it runs, it gathers what its
 * progress says. Its `reply` is a promise, which after `cancel` gives `isCancelled`.
 */
export function startJob(task, content, lane = "design") {
  const controller = new AbortController();
  const job = {task, progress: "Working", started: performance.now(), cancel: () => controller.abort()};
  job.reply = (async () => {
    try {
      const response = await post(`job/${task}`, content, lane, controller.signal);
      if (!response.ok) return await response.json();
      for await (const message of messagesOf(response)) {
        if (!("progress" in message)) return message;
        if (job.source === COUNTS_POINTS && message.source !== COUNTS_POINTS) continue;  // a step within one point
        Object.assign(job, message);
        change();
      }
    } catch {
      if (controller.signal.aborted) return {isCancelled: true};
    }
    return cutOff();
  })();
  return job;
}
