// All that a tab knows. Whatever comes from a solve has the `revision` of the design that it came from.

export const state = {
  catalogue: null,  // the schema of a case, and the libraries
  document: null,  // the design with its history and its pins: see document.js
  answer: null,  // the reply to the last solve, which may be an error
  figures: null,  // the last answer that was no error
  picture: null,
  advice: null,
  solving: null,  // the job that is under way for the design
  cancelled: null,  // the revision whose solve was cancelled
  studies: [],  // the newest first
  isTyping: false,  // a field holds text that the design does not have yet
  isSaving: false,
  isCutOff: false,  // from the server
  notice: null,
  dialog: null,  // the function that describes it
  tab: "machine",
};

const watchers = [];
let isDue = false;

export function watch(watcher) {
  watchers.push(watcher);
}

/** Change the state, or tell that something in it has changed. The page, the solver and the draft then follow it. */
export function change(values = {}) {
  Object.assign(state, values);
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    for (const watcher of watchers) watcher();
  });
}

/** A notice goes with the next edit or change of view. One of a fault stays until it is closed or replaced. */
export function say(words, isFault = false) {
  change({notice: words ? {words, isFault} : null});
}

export function lastingNotice() {
  return state.notice?.isFault ? state.notice : null;
}

/** The revision that the fields show: its `number` and its `tables`. */
export function present() {
  return state.document.history[state.document.at];
}

export function isPresent(found) {
  return Boolean(found) && found.revision === present().number;
}

/** The class of whatever shows a result. It is dimmed unless it belongs to what the fields show. */
export function freshness(found) {
  return isPresent(found) && !state.isTyping ? "fresh" : "stale";
}
