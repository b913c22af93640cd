// Choosing a STEP file of the folder, or bringing one into it.
import {h, labelled, select} from "./dom.js";
import {ask, startJob} from "./server.js";
import {change} from "./state.js";

/**
 * Run a job for a dialog, in place of any that it has under way. Gives its reply, or null if it has failed or has been
 * replaced. The dialog's `own` state shows the job and its error.
 */
export async function dialogJob(own, task, content, words) {
  own.job?.cancel();
  const job = Object.assign(startJob(task, content, "dialog"), {progress: words});
  Object.assign(own, {job, error: "", faults: []});
  change();
  const reply = await job.reply;
  if (own.job !== job) return null;
  Object.assign(own, {job: null, error: reply.error, faults: reply.faults ?? []});
  change();
  return reply.done ? reply : null;
}

/** The controls for it. `choose` is called with none as an upload starts, so that no earlier file stays chosen. */
export function drawingChoice(own, choose) {
  const upload = async ({target}) => {
    const form = new FormData();
    for (const file of target.files) form.append("files", file);
    target.value = "";
    choose("");
    const ticket = own.upload = {};
    change();
    const reply = await ask("upload", form);
    const {drawings} = await ask("files");
    if (own.upload !== ticket) return;
    Object.assign(own, {upload: null, drawings: drawings ?? own.drawings, error: reply.error});
    if (reply.file) choose(reply.file);
    change();
  };
  const pick = file => {
    own.upload = null;
    choose(file);
  };
  return h("div", {class: "tools"},
    labelled("Upload a STEP file, with any that it refers to", h("input", {type: "file", accept: ".step,.stp", multiple: true, onchange: upload})),
    labelled("or choose one in the folder", select([["", ""], ...own.drawings.map(name => [name, name])], own.file, pick)),
    own.upload && h("span", {}, "Reading it…"));
}
