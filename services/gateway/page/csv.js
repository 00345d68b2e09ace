// Writes a row of typed values as CSV. model/csv_rows.py explains the rules, and a test gives both the same rows.

const BREAKS = /[\t-\r\x1c-\x1f\x85\u2028\u2029]/g;
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\p{Surrogate}]/gu;
const BEFORE_FORMULA = /(?:^|;)[\s"]*(?=[=+\-@＝＋－＠])/g;
const LOOKS_TYPED = /^(?:[\s($€£¥.,]*[0-9][0-9\s.,:/()%$€£¥-]*(?:e[+-]?[0-9]+\s*)?|\s*(?:true|false)\s*)$/i;
const ISO_DATE = /^[0-9]{4}-(?:0[1-9]|1[0-2])(?:-[0-3][0-9](?: [0-9:.]+)?)?$/;
const NEEDS_QUOTES = /[",;]|^ | $/;

export const csvRow = (cells) => cells.map(cell).join() || '""';

function cell(value) {
  if (typeof value === "string") return text(value);
  if (!Array.isArray(value)) return spelled(value);
  return value.length === 1 ? cell(value[0]) : text(value.map(spelled).join("; "));
}

const spelled = (value) => (typeof value === "number" && !Number.isFinite(value) ? "" : String(value ?? ""));

function text(value) {
  let safe = value.replace(BREAKS, " ").replace(UNPRINTABLE, "\ufffd").replace(BEFORE_FORMULA, "$&'");
  if (LOOKS_TYPED.test(safe) && !ISO_DATE.test(safe)) safe = `'${safe}`;
  return NEEDS_QUOTES.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
