import js from "@eslint/js";
import globals from "globals";

// Paths are from the project's root, where lint.sh runs.
export default [
  { ignores: ["**/target/", "results/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["crates/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  { files: ["crates/report/assets/play/*.js"], languageOptions: { sourceType: "module" } },
  { files: ["tools/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
