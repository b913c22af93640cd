// The design's fields. They follow from its tables and the schema alone, so a case that is wrong has them too.
import {openPartDialog} from "./cad.js";
import {box, choice, faults, row, set, together, valueControls} from "./controls.js";
import {edit} from "./document.js";
import {button, checkbox, h, select} from "./dom.js";
import {entryOf, holdsKeys, isList, isPlainList, isSingle, kindOf, shapeOfTable, shapesOf, starterOf} from "./schema.js";
import {change, present, say, state} from "./state.js";
import * as tables from "./tables.js";

const {entriesOf, isTable, keyOf, put, valueAt} = tables;
const SECTIONS = ["bearings", "parts", "fluid", "operation", "loads", "requirements", "conditions", "bolts"];
const MOST_OPEN = 3;  // entries of one section that start open
const ONE_OF = {bearings: "bearing", parts: "part", loads: "load", bolts: "bolts", pumps: "pump", conditions: "condition"};
const USUAL_KEYS = {
  set: ["operation.speed", "operation.travel", "fluid.temperature", "bearings.*.supply_pressure"],
  tolerances: ["bearings.*.clearance", "bearings.*.supply_pressure", "fluid.viscosity_factor"],
  min_stiffness: ["xx", "yy", "zz"],
  min_stiffness_share: ["xx", "yy", "zz"],
  min_load_capacity: ["radial", "axial", "-y"],
  max_error_motion: ["x", "y", "z"],
  max_drift: ["x", "y", "z"],
};

const opened = new Map();  // by key: what the user has opened or closed
const showingAll = new Set();  // the keys of the tables that show their optional fields too

const written = path => valueAt(present().tables, path);
const faultsUnder = path => faults().filter(fault => `${fault.key}.`.startsWith(`${path.join(".")}.`));

function toggle(members, member, isIn = !members.has(member)) {
  if (isIn) members.add(member);
  else members.delete(member);
  change();
}

/** The faults of a table that none of its shown keys takes. */
function ownFaults(path, keys) {
  const prefix = path.map(step => `${step}.`).join("");
  const isOwn = ({key}) => `${key}.`.startsWith(prefix) && !keys.some(own => `${key}.`.startsWith(`${prefix}${own}.`));
  return faults().filter(isOwn).map(({key, text}) => h("p", {class: "fault"}, [key.slice(prefix.length), text].filter(Boolean).join(": ")));
}

/** A heading that opens and closes. It opens by itself for a fault. */
function folding(path, heading, isOpenAtFirst, content, className) {
  const key = keyOf(path);
  if (faultsUnder(path).length) opened.set(key, true);
  const isOpen = opened.get(key) ?? isOpenAtFirst;
  const fold = () => {
    opened.set(key, !isOpen);
    change();
  };
  return h("div", {key, class: className, "data-group": key},
    h("div", {class: "heading"}, heading(words => button(words, fold, {class: "fold", "aria-expanded": String(isOpen), "aria-label": key}))),
    isOpen && content());
}

// Tables

function subTable(field, content, ...actions) {
  const {path, label, schema} = field;
  const remove = written(path) !== undefined && !field.isRequired && button("Remove", () => set(path, undefined), {class: "small"});
  return h("fieldset", {key: keyOf(path), "data-group": keyOf(path)},
    h("legend", {title: schema.description}, label, h("span", {}, actions, remove)), content);
}

/** A table of another kind keeps the values that both kinds have. */
function changeKind(path, shapes, kind) {
  const shape = shapes.find(each => kindOf(each) === kind);
  const kept = entriesOf(written(path)).filter(([key]) => key in shape.properties);
  set(path, {...starterOf(shape), ...Object.fromEntries(kept), kind});
}

function changeGeometry(path, geometry) {
  const known = state.catalogue.dimensions[geometry]?.properties;
  edit(own => {
    put(own, path, geometry);
    const dimensions = [...path.slice(0, -1), "dimensions"];
    const foreign = entriesOf(valueAt(own, dimensions)).filter(([key]) => known && !(key in known));
    for (const [key] of foreign) put(own, [...dimensions, key], undefined);
  });
}

function fluidChoice(field) {
  const choose = name => edit(own => tables.chooseFluid(own, name));
  const {name, viscosity, viscosity_points: points} = written(["fluid"]) ?? {};
  const note = name && (viscosity || points) && `The viscosity that is typed below replaces that of ${name}.`;
  return row(field, choice(field, [undefined, ...Object.keys(state.catalogue.fluids)], choose), note);
}

/** One key of a table. A few have controls of their own. */
function keyOfTable(field, shapes, shape) {
  const path = field.path.slice(0, -1);
  const key = field.path.at(-1);
  if (keyOf(field.path) === "fluid.name") return fluidChoice(field);
  if (key === "kind" && shapes.filter(kindOf).length > 1) {
    return row(field, choice(field, shapes.map(kindOf).filter(Boolean), kind => changeKind(path, shapes, kind)));
  }
  if (shape.name === "Part" && key === "geometry") {
    return row(field, valueControls(field, shapesOf(field.schema), value => changeGeometry(field.path, value)));
  }
  const dimensions = shape.name === "Part" && key === "dimensions" && state.catalogue.dimensions[written(path).geometry];
  return anyField(dimensions ? {...field, schema: {...field.schema, ...dimensions}, isRequired: true} : field);
}

/** The keys that matter most, those that are needed and those that are written; and on request the others. */
function fieldsOfTable(path, shapes, {fallbacks = {}, hidden = [], parent} = {}) {
  const table = isTable(written(path)) ? written(path) : {};
  const shape = shapeOfTable(shapes, table);
  if (!shape.properties) return fieldsOfMap(path, shape);
  const {properties, required, "x-main": main = []} = shape;
  const own = Object.keys(table);
  const isSpelledOtherwise = key => properties[key]?.["x-short"] ? !own.includes(key) : !own.includes(key) && own.some(each => properties[each]?.["x-short"] === key);
  const keys = [...new Set([...main, ...required, ...own, ...Object.keys(properties)])].filter(key => !hidden.includes(key) && !isSpelledOtherwise(key));
  const order = [...main, ...required, ...Object.keys(properties), ...own];
  keys.sort((one, other) => order.indexOf(one) - order.indexOf(other));
  const isNeeded = key => [...main, ...required, ...own].includes(key) || faultsUnder([...path, key]).length > 0;
  const isSmall = keys.length <= 3;
  const showsAll = isSmall || showingAll.has(keyOf(path));
  const shown = keys.filter(key => showsAll || isNeeded(key) || (!own.length && !main.length && !required.length && "xyz".includes(key)));
  const fields = shown.map(key => {
    const schema = Object.hasOwn(properties, key) ? properties[key] : {};
    const field = {path: [...path, key], schema, label: schema.title ?? key, fallback: fallbacks[key], isRequired: required.includes(key)};
    return keyOfTable(/^r?[xyz]$/.test(key) ? {...field, parent} : field, shapes, shape);
  });
  const more = showsAll ? "Fewer" : `${keys.length - shown.length} more`;
  const canToggle = !isSmall && (showsAll || shown.length < keys.length);
  return [ownFaults(path, [...shown, ...hidden]), fields, canToggle && button(more, () => toggle(showingAll, keyOf(path)), {class: "more"})];
}

/** A table whose keys are the user's. A new key starts with the value that the case has under it. */
function fieldsOfMap(path, shape) {
  const keys = entriesOf(written(path)).map(([key]) => key);
  const add = text => {
    const key = text.trim();
    if (!key) return;
    if (Object.hasOwn(written(path) ?? {}, key) || key === "__proto__") return say(`"${key}" is there already.`);
    const own = path.at(-1) === "set" ? written(key.split(".")) : undefined;
    set([...path, key], structuredClone(own ?? ""));
  };
  const id = `keys-${keyOf(path)}`;
  return [
    ownFaults(path, keys),
    keys.map(key => anyField({path: [...path, key], schema: shape.additionalProperties ?? {}, label: key})),
    box("", add, {class: "new-key", placeholder: "Add a key", list: id, "aria-label": `Add a key to ${keyOf(path)}`}),
    h("datalist", {id}, (USUAL_KEYS[path.at(-1)] ?? []).map(key => h("option", {value: key}))),
  ];
}

function material(field, shapes) {
  const {path} = field;
  const {materials} = state.catalogue;
  const value = written(path);
  const name = isTable(value) ? value.name : value;
  const choose = own => edit(changed => tables.chooseMaterial(changed, path, own));
  const names = [...new Set([...Object.keys(materials), ...(name ? [String(name)] : [])])];
  const buttons = names.map(own => button(own, () => choose(own), {class: "small", "aria-pressed": String(own === name)}));
  const typeConstants = button("Constants…", () => set(path, name ? {name} : {}), {class: "small"});
  if (!isTable(value)) return row(field, h("span", {class: "wide choices"}, buttons, typeConstants));
  const fallbacks = Object.hasOwn(materials, name) ? materials[name] : {};
  const shape = {...shapes.find(holdsKeys), "x-main": ["youngs_modulus", "poisson_ratio"]};
  return subTable(field, [h("div", {class: "choices"}, buttons), fieldsOfTable(path, [shape], {fallbacks, hidden: ["name", "source"]}),
    faultsUnder([...path, "name"]).map(fault => h("p", {class: "fault"}, fault.text))]);
}

// Lists

/** What a new entry of a list starts with: a copy of the last, if there is one. */
function newEntry(list, entries) {
  const shapes = shapesOf(entryOf(list));
  return structuredClone(entries.at(-1)) ?? (shapes.some(holdsKeys) ? starterOf(shapes.find(holdsKeys)) : []);
}

function fieldsOfList(field, list) {
  const {path} = field;
  const entries = written(path);
  const fields = entries.map((_, place) => anyField({path: [...path, place], schema: entryOf(list, place) ?? {}, label: `No. ${place}`}));
  const add = button("Add another", () => set(path, [...entries, newEntry(list, entries)]), {class: "small"});
  return subTable(field, [ownFaults(path, entries.map((_, place) => place)), fields], add);
}

// Any key

/** The fields of one key, by the shape of what is written there. `field` has its `path`, `schema` and `label`. */
function anyField(field) {
  const {path} = field;
  const shapes = shapesOf(field.schema);
  const value = written(path);
  const list = shapes.find(isList);
  const table = shapes.find(holdsKeys);
  if (table?.name === "Material") return material(field, shapes);
  if (isTable(value)) {
    const addAnother = list && button("Add another", () => set(path, [value, value]), {class: "small"});
    return subTable(field, fieldsOfTable(path, shapes, {parent: field}), addAnother);
  }
  if (Array.isArray(value) && (value.some(own => typeof own === "object") || (list && !isPlainList(list)))) return fieldsOfList(field, list);
  if (value !== undefined || shapes.some(shape => isSingle(shape) || isPlainList(shape))) {
    const spelledOut = () => set(path, value === "free" ? {kind: "free"} : starterOf(table));
    const details = table && button("…", spelledOut, {class: "small details", title: "Give it in detail", "aria-label": `${field.label} in detail`});
    return row(field, [valueControls(field, shapes), details]);
  }
  const isOverAxes = table?.properties && "x" in table.properties && !table.required.length;
  const isMain = /^(load|force)$/.test(path.at(-1));
  if ((table && field.isRequired) || (isOverAxes && isMain)) return subTable(field, fieldsOfTable(path, shapes, {parent: field}));
  const add = () => set(path, table ? starterOf(table) : [newEntry(list, [])]);
  return row(field, button("Add", add, {id: `field-${keyOf(path)}`, class: "small"}));
}

// Sections

function addEntry(group, wanted, table) {
  edit(own => {
    const name = tables.freeName(own, group, wanted);
    put(own, [group, name], table);
    opened.set(keyOf([group]), true).set(keyOf([group, name]), true);
  });
}

function firstName(group) {
  return entriesOf(written([group]))[0]?.[0];
}

/** The control that adds an entry. A bearing is added by its kind, and a part by its geometry. */
function adder(group, shapes) {
  const words = `Add ${group === "bolts" ? "" : "a "}${ONE_OF[group]}`;
  const menu = (choices, add) => select([["", `${words}…`], ...choices], "", add, {"aria-label": words, class: "add"});
  const spoken = name => [name, name.replaceAll("_", " ")];
  if (group === "bearings") {
    return menu(shapes.map(kindOf).map(spoken), kind => addEntry(group, kind, starterOf(shapes.find(shape => kindOf(shape) === kind))));
  }
  if (group === "parts") {
    const table = geometry => ({geometry, bearings: [firstName("bearings")].filter(Boolean), material: "steel"});
    const add = geometry => geometry === "STEP" ? openPartDialog() : addEntry(group, geometry, table(geometry));
    return menu([["STEP", "from a STEP file"], ...Object.keys(state.catalogue.dimensions).map(spoken)], add);
  }
  const part = group === "bolts" && firstName("parts") ? {part: firstName("parts")} : {};
  return ONE_OF[group] && button(words, () => addEntry(group, ONE_OF[group], {...part, ...starterOf(shapes.find(holdsKeys))}), {class: "small"});
}

function entry(group, name, shapes, isOpenAtFirst) {
  const path = [group, name];
  const rename = text => {
    const wanted = text.trim();
    if (wanted === name) return;
    const fault = tables.faultOfName(written([group]), wanted);
    if (fault) return say(fault);
    opened.set(keyOf([group, wanted]), opened.get(keyOf(path)) ?? isOpenAtFirst);
    edit(own => tables.rename(own, group, name, wanted));
  };
  const copy = () => edit(own => void opened.set(keyOf([group, tables.copy(own, group, name)]), true));
  const remove = () => edit(own => `Removed: ${tables.remove(own, group, name).join(", ")}. Undo brings that back.`);
  const isStep = group === "parts" && /\.ste?p$/i.test(written(path).geometry);
  const heading = fold => [
    fold(""),
    box(name, rename, {class: "name", "aria-label": `Name of ${keyOf(path)}`}),
    isStep && button("Faces", () => openPartDialog(name), {class: "small"}),
    button("Copy", copy, {class: "small", "aria-label": `Copy ${keyOf(path)}`}),
    button("Remove", remove, {class: "small", "aria-label": `Remove ${keyOf(path)}`}),
  ];
  const hidden = isStep && !written(path).dimensions ? ["dimensions"] : [];
  return folding(path, heading, isOpenAtFirst, () => fieldsOfTable(path, shapes, {hidden}), "entry");
}

function changeTogether(names) {
  const all = isIn => names.forEach(name => toggle(together, name, isIn));
  return h("div", {class: "together"}, "Change together:",
    checkbox("all", names.every(name => together.has(name)), all),
    names.map(name => checkbox(name, together.has(name), isIn => toggle(together, name, isIn))));
}

function section(group) {
  const schema = state.catalogue.schema.properties[group];
  const names = entriesOf(written([group])).map(([name]) => name);
  const isNamed = tables.NAMED.includes(group);
  const shapes = shapesOf(isNamed ? schema.additionalProperties : schema);
  const content = () => {
    if (!isNamed) {
      const fallbacks = group === "fluid" ? Object.entries(state.catalogue.fluids[written(["fluid", "name"])] ?? {}) : [];
      const hidden = group === "fluid" && !faultsUnder(["fluid", "kind"]).length ? ["kind", "source"] : [];
      return fieldsOfTable([group], shapes, {fallbacks: Object.fromEntries(fallbacks.filter(([, own]) => typeof own !== "object")), hidden});
    }
    return [
      ownFaults([group], names),
      group === "bearings" && names.length > 1 && changeTogether(names),
      names.map((name, place) => entry(group, name, shapes, names.length <= MOST_OPEN || !place)),
    ];
  };
  const heading = fold => [fold(schema.title), isNamed && adder(group, shapes)];
  return folding([group], heading, names.length > 0, content, "section");
}

export function fields() {
  const {schema} = state.catalogue;
  const sections = [...SECTIONS, ...["pumps", "components"].filter(group => group === "pumps" || written([group]))];
  const rest = {...schema, required: [], "x-main": ["title"]};
  const hidden = [...sections, "components"];
  return [sections.map(section), h("div", {class: "section"}, h("div", {class: "heading"}, h("b", {}, "The rest")), fieldsOfTable([], [rest], {hidden}))];
}

/** For a new document. */
export function forgetFolds() {
  for (const each of [opened, showingAll, together]) each.clear();
}
