/** Dresses Swagger UI and ReDoc in the portal's colours. The id outweighs their own rules, light and dark. */
export const VIEWER_STYLES = `
html.dark-mode, html.dark-mode #viewer .swagger-ui { background: var(--page); }
#viewer .swagger-ui { line-height: 1.3; }
#viewer .wrapper { max-width: 1160px; padding: 0 32px; }
#viewer .wrapper .wrapper { padding: 0; }
#viewer .swagger-ui :is(.info :is(.title, p, li, a), .opblock-tag, .opblock-summary-description, .opblock-summary-method, .btn, .tablinks, h2, h4, h5, th, .col_header, select, label, .tab, .parameter__name, .renderedMarkdown, .response-col_status, .response-col_links) { font-family: var(--sans); }
#viewer .swagger-ui .info { margin: 36px 0 8px; }
#viewer .info .title { color: var(--text); letter-spacing: -.025em; }
#viewer .info .title small { letter-spacing: 0; }
#viewer .info a { color: var(--accent); overflow-wrap: anywhere; }
#viewer .scheme-container { margin: 0; padding: 8px 0; background: none; box-shadow: none; }
#viewer :is(.opblock-tag, .webhooks h2) { padding-left: 0; border: 0; color: var(--text); font-size: 20px; font-weight: 650; letter-spacing: -.015em; }
#viewer .opblock-tag { margin-top: 12px; padding-right: 10px; }

#viewer .opblock { --tone: var(--amber); margin-bottom: 8px; border-color: var(--line); border-radius: 10px; background: var(--card); box-shadow: var(--shadow); }
#viewer .opblock-get { --tone: var(--blue); }
#viewer .opblock-post { --tone: var(--green); }
#viewer .opblock-delete { --tone: var(--red); }
#viewer .opblock-deprecated { --tone: var(--quiet); }
#viewer .opblock-summary { padding: 7px 8px; border-color: var(--line); }
#viewer .opblock-summary-method { min-width: 64px; border-radius: 6px; background: color-mix(in srgb, var(--tone) 12%, transparent); color: var(--tone); font-size: 12px; text-shadow: none; }
#viewer .opblock-summary-path { color: var(--text); font: 500 14px var(--mono); }
#viewer .opblock-summary-description { color: var(--quiet); }
#viewer .opblock :is(.authorization__btn, .opblock-control-arrow) svg { width: 15px; height: 15px; }
#viewer .opblock-section-header { border-color: var(--line); background: var(--wash); box-shadow: none; }
#viewer .opblock .tab-item.active h4 span::after { background: var(--accent); }
#viewer .opblock :is(.renderedMarkdown, .parameter__name) { font-size: 14px; }
#viewer .opblock thead :is(th, td), #viewer section.models, #viewer section.models h4 { border-color: var(--line); }
#viewer .parameters-col_name { min-width: min(170px, 30vw); }
#viewer .opblock pre.microlight { padding: 12px !important; border-radius: 8px; background: var(--listing) !important; font-family: var(--mono); font-weight: 400; }
#viewer .swagger-ui :is(.btn, select) { border: 1px solid var(--line); border-radius: 8px; background-color: var(--card); box-shadow: none; color: var(--text); font-weight: 500; }
#viewer .swagger-ui .btn.execute { border-color: transparent; background: var(--accent); color: var(--on-accent); }
#viewer section.models { border-radius: 10px; background: var(--card); }
#viewer section.models h4 { background: none; color: var(--text); }
#viewer section.models :is(.json-schema-2020-12, .model-container), #viewer section.models article button { background: var(--wash); font-family: var(--sans); }
#viewer .json-schema-2020-12__title { color: var(--text); font-family: var(--sans); }
#viewer .response-control-media-type__accept-message { color: var(--quiet); }

[data-page=redoc] :is(.bar-inner, .banner) { max-width: none; padding-inline: 20px; }
[data-page=redoc] .banner .notice { margin-bottom: 16px; }
#viewer .redoc-wrap { border-top: 1px solid var(--line); margin-top: -1px; }
#viewer .menu-content { border-right: 1px solid var(--line); }
#viewer .api-content h5, #viewer .api-content h5 > span { border-color: var(--line); color: var(--quiet); }
#viewer .api-content td { border-bottom-color: var(--line); }
#viewer .api-content :is(td svg, h5 svg, h5 + svg) { fill: var(--quiet); }
#viewer .api-content [data-section-id]::after { border-color: var(--line); }
#viewer .api-content [role=tab] { border-color: transparent; background: none; color: #9ba4b8; }
#viewer .api-content [role=tab][aria-selected=true] { background: #39425c; color: #fff; }
#viewer .api-info h1 span { display: inline-block; }

@media (max-width: 760px) {
  #viewer .wrapper, [data-page=redoc] :is(.bar-inner, .banner) { padding-inline: 16px; }
  #viewer .responses-table, #viewer .responses-table > tbody, #viewer .response, #viewer .response > td { display: block; max-width: none; }
  #viewer .response > td { width: auto; padding-top: 8px; }
  #viewer .responses-table thead, #viewer .response > .response-col_links:has(> i) { display: none; }
  #viewer .response-col_status { font-weight: 650; }
}
`
