//! `glue MODULE FOLDER` writes a module and its JavaScript into the folder.

#[cfg(not(target_family = "wasm"))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [module, folder] = [1, 2].map(|place| {
        std::env::args_os()
            .nth(place)
            .ok_or("usage: glue MODULE FOLDER")
    });
    let mut glue = wasm_bindgen_cli_support::Bindgen::new();
    glue.input_path(module?)
        .web(true)?
        .out_name("solver")
        .typescript(true);
    Ok(glue.remove_name_section(true).generate(folder?)?)
}

#[cfg(target_family = "wasm")]
fn main() {}
