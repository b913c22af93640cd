// Keeping the results up with the design. One job runs at a time, and the state alone decides which is next.
import {startJob} from "./server.js";
import {change, isPresent, present, state} from "./state.js";
import {picturing} from "./view.js";

const PATIENCE = 700;  // ms for which a solve of an earlier revision may go on, so that a dragged slider shows figures

function keepAnswer(answer) {
  for (const pinned of state.document.pins) {
    if (pinned.revision === answer.revision && !answer.preview) pinned.answer = answer;
  }
  if (!isPresent(answer) && isPresent(state.answer)) return;  // it was for a pin
  if (answer.rows) return change({answer, figures: answer});
  const isOfItsPreview = state.figures?.revision === answer.revision;  // a finer mesh has overturned that
  change(isOfItsPreview ? {answer, figures: null, picture: null} : {answer});
}

/** The figures come first; then the picture, the check of a preview, the pins that lack figures, and the advice. */
function nextJob() {
  const {answer, picture, advice} = state;
  const {number: revision, tables} = present();
  const ofDesign = {revision, tables};
  const unsolved = state.document.pins.find(pinned => !pinned.answer);
  const {field} = picturing;
  if (state.cancelled === revision) return null;
  if (!isPresent(answer)) return {...ofDesign, task: "solve", more: {may_preview: true}, keep: keepAnswer};
  if (answer.rows && !(isPresent(picture) && picture.field === field && picture.refined === answer.refined)) {
    const keep = reply => change({picture: {...reply, field, refined: answer.refined}});
    return {...ofDesign, task: "view", more: {field}, keep};
  }
  if (answer.preview) return {...ofDesign, task: "solve", keep: keepAnswer};
  if (unsolved) return {revision: unsolved.revision, tables: unsolved.tables, task: "solve", keep: keepAnswer};
  if (answer.fails && !isPresent(advice)) return {...ofDesign, task: "advise", keep: reply => change({advice: reply})};
  return null;
}

async function run(next) {
  const own = state.document;
  const job = startJob(next.task, {name: own.name, tables: next.tables, ...next.more});
  change({solving: Object.assign(job, {revision: next.revision, isPreview: Boolean(next.more?.may_preview)})});
  const reply = await job.reply;
  if (state.document === own && !reply.isCancelled && !reply.isCutOff) next.keep({...reply, revision: next.revision});
  change({solving: null});
}

export function keepSolving() {
  if (!state.document || state.isCutOff) return;
  if (state.cancelled !== present().number) state.cancelled = null;
  const next = nextJob();
  const job = state.solving;
  if (!job) return next && run(next);
  if (next?.task === job.task && next.revision === job.revision) return;
  const left = job.isPreview ? PATIENCE - (performance.now() - job.started) : 0;
  if (left > 0) setTimeout(change, left);
  else job.cancel();
}

export function cancel() {
  state.solving?.cancel();
  change({cancelled: present().number});
}

/** Go on after a cancel. After an error, solve anew: a file that the case names may have been mended. */
export function solveAgain() {
  change({cancelled: null, answer: state.answer?.rows ? state.answer : null});
}
