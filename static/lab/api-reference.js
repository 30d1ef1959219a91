const reference = /** @type {HTMLElement} */ (document.querySelector("#reference"));

/** @type {any} */ (window).SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  defaultModelsExpandDepth: -1,
  // Highlighting sets inline styles, and validation would send the schema to another site.
  syntaxHighlight: false,
  validatorUrl: null,
  /** @param {{headers: Record<string, string | undefined>}} request */
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = reference.dataset.csrf;
    return request;
  },
});
