// The requests of the Advise view. The service refuses an option that does not apply, so each
// request takes only its own from the fields.

/** @typedef {import("../api.js").Call} Call */
/** @typedef {import("../api.js").Part} Part */
/** @typedef {import("./inputs.js").Inputs} Inputs */
/** @typedef {Pick<Inputs, "reading" | "prices"> & {usage: {files: File[]}}} Sources */

/** @param {Sources} sources */
export function inspectionCall(sources) {
  return upload("v1/usage/inspect", sources, {}, []);
}

/** @param {Inputs} inputs */
export function auditCall(inputs) {
  const { margin, currency } = premises(inputs);
  return upload("v1/usage/audit", inputs, { margin, currency }, subscriptionParts(inputs));
}

/** @param {Inputs} inputs */
export function adviceCall(inputs) {
  const options = { ...premises(inputs), ...design(inputs) };
  return upload("v1/advice", inputs, options, adviceParts(inputs));
}

/**
 * @param {Inputs} inputs
 * @param {Api["Plan"][]} plans
 */
export function evaluationCall(inputs, plans) {
  const options = { ...premises(inputs), plans };
  return upload("v1/advice/evaluate", inputs, options, adviceParts(inputs));
}

/** @param {Inputs} inputs */
export function newPricesCall(inputs) {
  const { margin, currency, per_token } = premises(inputs);
  const parts = [...subscriptionParts(inputs), ...partsOf("new_prices", inputs.newPrices.files)];
  return upload("v1/advice/evaluate", inputs, { margin, currency, per_token }, parts);
}

/**
 * The quickest request whose answer has the fitted market, which an evaluation lacks.
 * @param {Inputs} inputs
 */
export function marketCall(inputs) {
  const { margin, elasticity, per_token } = premises(inputs);
  const quickest = { behaviour: "paper", plans: 1, splits: 1, customers: false };
  return upload("v1/advice", inputs, { margin, elasticity, per_token, ...quickest }, []);
}

/**
 * What advice and evaluations both take for granted.
 * @param {Inputs} inputs
 * @returns {Api["AppraisalFormOptions"]}
 */
function premises({ settings, sellsSubscriptions }) {
  const { margin, elasticity, elasticity_range, max_loss } = settings.data.options;
  const { behaviour, replace_prices, per_token } = settings.data.options;
  const currency = settings.data.currency?.toUpperCase() || undefined;
  const common = { margin, currency, elasticity, elasticity_range, max_loss };
  return sellsSubscriptions ? common : { ...common, behaviour, replace_prices, per_token };
}

/**
 * What shapes the advisor's own plans.
 * @param {Inputs} inputs
 * @returns {Api["AdviceFormOptions"]}
 */
function design({ settings, sellsSubscriptions }) {
  const { plans, round, rounding, format, limits, max_worse_off, change_fees } =
    settings.data.options;
  const hasLimits = Object.keys(limits ?? {}).length > 0;
  const common = { plans, round, rounding, limits: hasLimits ? limits : undefined };
  return sellsSubscriptions ? { ...common, max_worse_off, change_fees } : { ...common, format };
}

/** @param {Inputs} inputs */
function adviceParts(inputs) {
  return [...subscriptionParts(inputs), ...partsOf("evidence", inputs.evidence.field.files)];
}

/** @param {Inputs} inputs */
function subscriptionParts({ sellsSubscriptions, today, subscribers }) {
  if (!sellsSubscriptions) return [];
  const plans = { name: "current_plans", content: today.content };
  return [plans, ...partsOf("subscribers", subscribers.files)];
}

/**
 * @param {string} name
 * @param {File[]} files
 * @returns {Part[]}
 */
export function partsOf(name, files) {
  return files.map((content) => ({ name, content }));
}

/**
 * @param {string} path
 * @param {Sources} sources
 * @param {object} options
 * @param {Part[]} attachments
 * @returns {Call}
 */
export function upload(path, { reading, prices, usage }, options, attachments) {
  const parts = [
    { name: "options", content: JSON.stringify({ ...reading.form.data.options, ...options }) },
    ...partsOf("prices", prices.files),
    ...attachments,
    // Usage is read as it arrives, so it goes last.
    ...partsOf("usage", usage.files),
  ];
  return { method: "POST", path, parts, readOptions: JSON.stringify(reading.form.data.options) };
}
