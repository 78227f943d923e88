// The map of the places that were read, on which a wrong column or a stray point shows at once.

import { $ } from "../dom.js";
import { Study } from "../job/study.js";
import { UNCOLOURED } from "../map/colourings.js";
import { drawLegend } from "../map/legend.js";
import { openMap } from "../map/map.js";
import { locate } from "../map/positions.js";

/** Returns draw(survey, vehicles); `vehicles(site)` overrules the file on how many stand there. */
export function setUpPreview(form, config, onSite) {
  const sheet = $("#preview", form);
  let shown = new AbortController();
  let drawn, study, map, layout;

  function open(survey) {
    shown.abort();
    shown = new AbortController();
    layout = survey && locate([...survey.users, ...survey.sites]);
    sheet.hidden = !layout;
    if (!layout) return;
    study = new Study(survey);
    const onPick = (picked) => {
      const { site } = study.withTwin(picked);
      if (site) onSite(site);
    };
    map = openMap($(".map", sheet), study, { layout, config, signal: shown.signal, onPick });
  }

  return (survey, vehicles) => {
    if (drawn !== (drawn = survey)) open(survey);
    if (!layout) return;
    for (const site of study.sites) site.count = vehicles ? vehicles(site) : site.current;
    map.paint(UNCOLOURED);
    drawLegend($(".legend", sheet), study, UNCOLOURED, { layout, credits: [map.credit] });
  };
}
