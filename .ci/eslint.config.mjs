import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    // A page's scripts share one scope. The type checker sees them together, and finds undefined names.
    files: ["src/report/pages/*.js"],
    languageOptions: { sourceType: "script" },
    rules: { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }] },
  },
  // The type checker finds their undefined names too.
  { files: ["src/bindings/js/**/*.js"], rules: { "no-undef": "off" } },
  { files: ["tests/browser/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
