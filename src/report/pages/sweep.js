// The sweep: a list chooses whose layout the map shows.

const scenario = pick("#scenario", HTMLSelectElement);
scenario.onchange = () => drawLayout(scenario.selectedIndex);
drawLayout(0);
