// The job's map with its tools, and the selection beside it, which works without a map too.

import { $, button, h, segments, show } from "../dom.js";
import { colourings } from "../map/colourings.js";
import { drawLegend } from "../map/legend.js";
import { openMap } from "../map/map.js";
import { locate } from "../map/positions.js";
import { drawSelection } from "./selection.js";

/** Returns reveal({user} or {site}), which selects a place and brings it into view. */
export function setUpAtlas({ study, config, signal, routes }, whatIf) {
  const layout = locate([...study.users, ...study.sites]);
  let map, offered, chosen, roadsCredit;
  let hadTrial = false;
  $("#where").hidden = false;
  $("#where .sheet").hidden = !layout;
  $("#no-map").hidden = Boolean(layout);

  function reveal(selection) {
    study.select(selection);
    map?.panTo(selection.user ?? selection.site);
    $(map ? "#where" : "#selection").scrollIntoView({ block: "nearest" });
    $(map ? "#map" : "#selection").focus({ preventScroll: true });
  }

  const colouring = () => offered.find(({ name }) => name === chosen) ?? offered[0];

  function draw() {
    drawSelection(study, whatIf, reveal);
    drawPrompt(whatIf, layout);
    if (!layout) return;
    map ??= open();
    map.paint(colouring(), Boolean(whatIf.pointing));
    const names = offered.map(({ name }) => [name, name]);
    show(
      $("#colourings"),
      names.length > 1 && segments(names, colouring().name, (name) => draw((chosen = name))),
    );
    $("#add-site").hidden = !whatIf.canAddSites;
    drawLegend($("#legend"), study, colouring(), { layout, credits: [roadsCredit, map.credit] });
  }

  function open() {
    const opened = openMap($("#map"), study, { layout, config, signal, onPick });
    if (layout.geographic) {
      routes.roads().then(
        (roads) => {
          opened.showRoads(roads);
          roadsCredit = roads.credit;
          draw();
        },
        // The plan is whole without its backdrop.
        () => {},
      );
    }
    return opened;
  }

  function onPick(picked, coordinates) {
    const { pointing } = whatIf;
    if (!pointing) return study.select(picked);
    const { site } = study.withTwin(picked);
    if (site && pointing.from) whatIf.arriveAt(site);
    else if (whatIf.canAddSites) whatIf.arriveAt(null, coordinates);
  }

  study.on("plan", () => {
    offered = colourings(study);
    // A what-if is about who gains and who loses, so the map turns to that.
    if (Boolean(study.trial) !== hadTrial) chosen = study.trial && "Gains and losses";
    hadTrial = Boolean(study.trial);
  });
  study.on("plan rules selection", draw);
  whatIf.addEventListener("mode", () => {
    if (offered) draw();
    // On a narrow screen, the button that asks for a click on the map is far below it.
    if (map && whatIf.pointing) $("#map").scrollIntoView({ block: "nearest" });
  });
  $("#add-site").addEventListener("click", () => whatIf.point({}));
  return reveal;
}

function drawPrompt(whatIf, layout) {
  const { pointing, canAddSites } = whatIf;
  const where = layout
    ? `Click ${canAddSites ? "a site or any point" : "a site"} on the map`
    : "Select a site in the table";
  const words = pointing?.from
    ? `${where} to move a vehicle there from ${pointing.from.label}.`
    : "Click the map where the new site should be. It gets one more vehicle.";
  show(
    $("#prompt"),
    pointing && [h("span", {}, words), button("Cancel", () => whatIf.point(null))],
  );
}
