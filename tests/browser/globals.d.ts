// The page is checked against the API's own schemas, which `npm run types` makes from the
// OpenAPI document.

import "uplot";
import type { components } from "./node_modules/.cache/api.js";

declare global {
  type Api = components["schemas"];
}
