//! The procedural half of `twins_scenario!`. Use the macro through `twins-bft`.
//!
//! The arguments are read, the notation is parsed, and out come two things: the scenario as a
//! constant table, and constants that check its protocol and message kinds. Only the compiler can
//! do the latter, since a macro cannot see into a type.

mod arguments;
mod checks;
mod table;
mod text;

use proc_macro2::TokenStream;
use quote::quote;

use arguments::Arguments;
use text::Text;

/// Takes the path of the `twins` crate, a comma, and the arguments of `twins_scenario!`.
#[doc(hidden)]
#[proc_macro]
pub fn scenario(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).unwrap_or_else(|error| failure([error])).into()
}

fn expand(input: TokenStream) -> syn::Result<TokenStream> {
    let arguments: Arguments = syn::parse2(input)?;
    let Text { source, dependency } = Text::load(&arguments)?;
    let (checks, scenario) = match twins_notation::parse(&source) {
        Ok(parsed) => (
            checks::expand(&arguments, parsed.protocol.as_ref(), &parsed.kinds),
            table::expand(parsed.scenario.script()),
        ),
        Err(diagnostics) => {
            let (protocol, kinds) = diagnostics.mentions();
            let errors = diagnostics.iter().map(|mistake| arguments.error(mistake.render_body()));
            (checks::expand(&arguments, protocol, kinds), failure(errors))
        }
    };
    let twins = &arguments.twins;
    Ok(quote!({
        use #twins::__private as __twins;
        #dependency
        #checks
        #scenario
    }))
}

/// An expression that reports `errors`, and fits any type so as to cause no more.
fn failure(errors: impl IntoIterator<Item = syn::Error>) -> TokenStream {
    let errors = errors.into_iter().map(syn::Error::into_compile_error);
    quote!({ #(#errors);* })
}

#[cfg(test)]
mod tests;
