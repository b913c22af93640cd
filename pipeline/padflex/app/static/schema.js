// Reading the JSON Schema of a case: which shapes a key may have, and what typed text means for it.
import {state} from "./state.js";
import {isTable} from "./tables.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i;

/** The shapes that a schema allows. One of a table has its `name`. */
export function shapesOf(schema = {}) {
  if (schema.anyOf) return schema.anyOf.flatMap(shapesOf);
  const name = schema.$ref?.split("/").at(-1);
  return [name ? {...state.catalogue.schema.definitions[name], name} : schema];
}

export const isList = shape => [shape.type].flat().includes("array");
export const holdsKeys = shape => shape.type === "object";
export const isSingle = shape => !holdsKeys(shape) && !isList(shape);
export const kindOf = shape => shape.properties?.kind?.enum?.length === 1 ? shape.properties.kind.enum[0] : undefined;

/** The schema of a list's entry. */
export function entryOf(list, place = 0) {
  return Array.isArray(list?.items) ? list.items[place] : list?.items;
}

/** Whether a list is of single values, so that one box can hold it. */
export function isPlainList(shape) {
  return isList(shape) && shapesOf(entryOf(shape)).every(isSingle);
}

/** The shape that a written table has. One of a kind that is not known has only that key, so that it can be mended. */
export function shapeOfTable(shapes, table) {
  const tables = shapes.filter(holdsKeys);
  const kind = table.kind ?? state.catalogue.fluids[table.name]?.kind ?? "liquid";
  if (tables.length < 2) return tables[0] ?? {type: "object", additionalProperties: {}};
  return tables.find(shape => kindOf(shape) === kind) ?? {type: "object", properties: {kind: {title: "Kind"}}, required: ["kind"]};
}

/** What a new table of a shape starts with. */
export function starterOf(shape) {
  const {feeds, bearings, tables} = state.catalogue.starters;
  const kind = kindOf(shape);
  const isBearing = shape.properties?.clearance && Object.hasOwn(bearings, kind);
  const own = isBearing ? {...bearings[kind], ...feeds[kind.startsWith("gas") ? "gas" : "liquid"]} : tables[shape.name];
  return structuredClone({...(kind && {kind}), ...own});
}

/** The number and the unit of a value, or null if it is no amount. */
export function amountOf(value) {
  const digits = typeof value === "object" ? null : String(value).trim().match(NUMBER)?.[0];
  const unit = digits && String(value).trim().slice(digits.length).trim();
  return digits && !/^[\d,.]/.test(unit) ? {number: Number(digits), unit} : null;
}

export function textOf(value) {
  if (Array.isArray(value)) return value.map(textOf).join(", ");
  return isTable(value) ? JSON.stringify(value) : String(value ?? "");
}

/** What text means in a field that holds `old`. A bare number takes the unit that the field has, or else its usual one. */
export function valueOf(text, shapes, old) {
  text = text.trim();
  if (!text) return undefined;
  const list = shapes.find(isPlainList);
  const isUntyped = shapes.every(shape => !shape.type && !shape.enum);
  const wasList = isUntyped && Array.isArray(old);
  if (wasList || (list && (text.includes(",") || !shapes.some(isSingle)))) {
    const olds = [old].flat();
    const entry = (own, place) => valueOf(own, shapesOf(entryOf(list, place)), olds[place] ?? olds[0]);
    return text.split(",").map(entry).filter(own => own !== undefined);
  }
  if (isUntyped && (text === "true" || text === "false")) return text === "true";
  const amount = amountOf(text);
  if (!amount || amount.unit || !Number.isFinite(amount.number)) return text;
  const usual = shapes.find(shape => shape["x-unit"])?.["x-unit"];
  const unit = (usual || isUntyped) && (amountOf(old)?.unit || usual);
  if (unit) return `${text} ${unit}`;
  return isUntyped || shapes.some(shape => shape.type === "number" || shape.type === "integer") ? amount.number : text;
}
