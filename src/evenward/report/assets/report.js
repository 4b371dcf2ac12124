// The script of the report page.
import { addMapControls } from "./controls.js";
import { describeUnit, fillCard } from "./describing.js";
import { byId } from "./dom.js";
import { highlight, linkChildren } from "./highlight.js";
import { Maps } from "./maps.js";
import { listenForSearches } from "./search.js";
import { DistrictTable } from "./table.js";

function showReport({ map, tables, units }) {
  const describe = (unit, plan) => describeUnit(maps.map, map.plans, tables, unit, plan);
  const maps = map && new Maps(byId("maps"), describe);
  if (maps) {
    maps.setRegion(map.region);
    maps.setPlans(map.problem, map.plans, map.views, map.insets);
    addMapControls(byId("controls"), byId("legend"), maps, map.views);
  }

  const zoomTo = (district, unit = -1) => {
    if (unit >= 0) maps?.showUnit(unit);
    else maps?.showDistrict(district);
    maps?.holder.scrollIntoView({ block: "nearest" });
  };
  const table = new DistrictTable(byId("table"), zoomTo);
  table.show(tables[0], map?.plans[0].fills);
  // A small district of a partial plan could not be seen without the zoom. This does not scroll the page.
  if (maps && !map.problem.whole) table.body.addEventListener("click", () => maps.showDistrict(highlight.kept));
  listenForSearches(
    byId("search"),
    table,
    () => units ?? { ids: map.region.ids, districtOf: map.plans[0].districtOf },
    zoomTo,
  );
  highlight.listeners.push(() => fillCard(byId("card"), tables, highlight.kept));
  for (const chart of document.querySelectorAll("#dots, #loads")) linkChildren(chart);
}

showReport(JSON.parse(byId("data").textContent));
