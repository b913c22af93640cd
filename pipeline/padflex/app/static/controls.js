// The boxes, sliders and choices with which one value of the design is changed, and the help for the one in use.
import {edit} from "./document.js";
import {button, h, select} from "./dom.js";
import {amountOf, shapesOf, textOf, valueOf} from "./schema.js";
import {address, newKey} from "./server.js";
import {change, isPresent, present, state} from "./state.js";
import {offerSweep} from "./studies.js";
import {entriesOf, isTable, keyOf, NAMING_KEYS, put, valueAt} from "./tables.js";

export const together = new Set();  // the bearings that are changed as one
let focused = null;  // the field whose help is shown
let drag = null;  // of a slider: its field's `key`, the `amount` at which it began, its `place` and its `gesture`

/** The path of a value in each bearing that is changed with its own, and that can have it. */
function pathsWith(tables, path) {
  const [group, name, ...rest] = path;
  if (group !== "bearings" || !together.has(name) || !rest.length) return [path];
  const kinds = shapesOf(state.catalogue.schema.properties.bearings.additionalProperties);
  const canHaveIt = other => {
    const own = valueAt(tables, [group, other]);
    const keys = kinds.find(shape => shape.properties.kind.enum[0] === own?.kind)?.properties ?? {};
    return rest[0] in keys && !Array.isArray(valueAt(own, rest.slice(0, -1)));
  };
  return [...together].filter(other => other === name || canHaveIt(other)).map(other => [group, other, ...rest]);
}

/** A direction of the rotor is either loaded or held, so naming it under one takes it from the other. */
function release(tables, [group, table, direction]) {
  const other = group === "operation" && {load: "displacement", displacement: "load"}[table];
  if (!other || valueAt(tables, [group, other, direction]) === undefined) return "";
  put(tables, [group, other, direction], undefined);
  return `This replaces the ${other} along ${direction}.`;
}

export function set(path, value, gesture) {
  edit(tables => {
    const paths = pathsWith(tables, path);
    for (const each of paths) put(tables, each, structuredClone(value));
    if (paths.length === 1) return value !== undefined && release(tables, path);
    return `Set in ${paths.length} bearings: ${paths.map(each => each[1]).join(", ")}.`;
  }, gesture);
}

/** A box whose text is taken on Enter, or when it is left. Until then the figures are not its own, and are dimmed. */
export function box(value, take, properties = {}) {
  const typing = (element, isTyping) => change({isTyping: element.isBeingTyped = isTyping});
  const finish = ({target}) => {
    if (!target.isBeingTyped) return;
    typing(target, false);
    take(target.value);
  };
  const onkeydown = event => {
    if (event.key === "Enter") finish(event);
    if (event.key === "Escape") typing(event.target, false);
  };
  const plain = {spellcheck: "false", autocomplete: "off", autocapitalize: "off"};
  return h("input", {value, oninput: event => typing(event.target, true), onchange: finish, onblur: finish, onkeydown, ...plain, ...properties});
}

/** It rests in its middle, and doubles or halves the value that it finds. */
function slider(path, value, label) {
  const key = keyOf(path);
  const oninput = ({target}) => {
    if (drag?.key !== key) drag = {key, amount: amountOf(value), gesture: newKey()};
    drag.place = Number(target.value);
    const {number, unit} = drag.amount;
    const moved = drag.place ? Number((number * 2 ** (drag.place / 50)).toPrecision(3)) : number;
    set(path, typeof value === "number" ? moved : `${moved} ${unit}`, drag.gesture);
  };
  const onchange = () => {
    drag = null;
    change();
  };
  const range = {type: "range", min: -50, max: 50, tabindex: -1, "aria-label": `Slider for ${label}`};
  return h("input", {...range, value: drag?.key === key ? drag.place : 0, oninput, onchange, onblur: onchange});
}

/** The faults of the present design, each with its key written plainly. */
export function faults() {
  return isPresent(state.answer) ? (state.answer.faults ?? []).map(own => ({...own, key: own.key.replaceAll('"', "")})) : [];
}

/** One line of the form: a label, its controls, and what is wrong there. `field` has its `path`, `schema` and `label`. */
export function row(field, controls, note) {
  const key = keyOf(field.path);
  const own = faults().filter(fault => `${fault.key}.`.startsWith(`${field.path.join(".")}.`));
  const show = shown => event => {
    focused = shown;
    if (shown && event.target.matches("input:not([type])")) event.currentTarget.scrollIntoView({block: "nearest"});  // clear of its help
    change();
  };
  return h("div", {key, class: "field", "data-key": key, "aria-invalid": own.length > 0 && "true", onfocusin: show(field), onfocusout: show(null)},
    h("label", {for: `field-${key}`, title: field.schema.description}, field.label),
    controls,
    own.map(fault => h("p", {class: "fault"}, fault.text)),
    note && h("p", {class: "note"}, note));
}

function suggestionsFor(path, shapes) {
  const group = Object.keys(NAMING_KEYS).find(own => NAMING_KEYS[own].includes(path.at(-1)));
  if (group) return entriesOf(present().tables[group]).map(([name]) => name);
  if (path.at(-1) === "held") return ["free"];
  return shapes.flatMap(shape => shape.examples ?? shape.enum ?? []);
}

export function choice(field, choices, take) {
  const value = valueAt(present().tables, field.path);
  const words = own => ({true: "yes", false: "no", undefined: ""})[own] ?? textOf(own).replaceAll("_", " ");
  const pairs = [...new Set([...choices, value])].map(own => [own, words(own)]);
  return select(pairs, value, take, {id: `field-${keyOf(field.path)}`, class: "wide"});
}

/** The controls of a single value, or of a list of them. `field.fallback` is what holds while it is empty. */
export function valueControls(field, shapes, take = value => set(field.path, value)) {
  const {path, label, fallback} = field;
  const value = valueAt(present().tables, path);
  if (shapes.every(shape => shape.enum || shape.type === "boolean")) {
    return [choice(field, [undefined, ...shapes.flatMap(shape => shape.enum ?? [true, false])], take)];
  }
  const id = `field-${keyOf(path)}`;
  const unit = shapes.find(shape => shape["x-unit"])?.["x-unit"];
  const isAmount = unit || shapes.some(shape => shape.type === "number" || !shape.type);
  const slides = isAmount && Boolean(amountOf(value)?.number) && textOf(value).length < 18;
  const suggestions = suggestionsFor(path, shapes);
  const properties = {id, class: slides ? "" : "wide", placeholder: fallback ?? unit, list: suggestions.length > 0 && `${id}-list`};
  return [
    box(textOf(value), text => take(valueOf(text, shapes, value)), properties),
    slides && slider(path, value, label),
    suggestions.length > 0 && h("datalist", {id: `${id}-list`}, suggestions.map(own => h("option", {value: own}))),
  ];
}

/** The name of the sketch that shows a field's dimension, if one does. */
function sketchOf({path, schema}) {
  const [group, name, key] = path;
  const entry = valueAt(present().tables, [group, name]);
  const units = shapesOf(schema.items ?? schema).map(shape => shape["x-unit"]);
  const isDrawn = units.some(unit => unit === "mm" || unit === "deg") && !/^(restrictor|position|centre|row|.*form_error)$/.test(key);
  if (!isTable(entry)) return null;
  const sketch = group === "parts" && key === "dimensions" ? `part_${entry.geometry}` : group === "bearings" && isDrawn && `bearing_${entry.kind}`;
  return state.catalogue.sketches.includes(sketch) && sketch;
}

export function help() {
  if (!focused || !document.activeElement.closest(".field")) return null;
  const {path, parent} = focused;  // a coordinate has the help of its table
  const {schema} = parent ?? focused;
  const label = parent ? `${parent.label}, ${focused.label}` : focused.label;
  const sketch = sketchOf(focused);
  const canSweep = valueAt(present().tables, path) !== undefined && typeof valueAt(present().tables, path) !== "object";
  const sweep = () => {
    document.activeElement.blur();
    offerSweep(path);
  };
  return h("aside", {id: "help"},
    sketch && h("img", {src: address(`sketches/${sketch}.png`), alt: `The dimensions of a ${sketch.replaceAll("_", " ")}`}),
    h("p", {}, h("b", {}, `${label}. `), schema.description),
    h("p", {}, h("code", {}, keyOf(path)), canSweep && button("Sweep it", sweep, {tabindex: -1, onmousedown: event => event.preventDefault()})));
}
