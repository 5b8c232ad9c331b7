def: "unit" [] {"cm"}
