//! The macro behind `protoclock::protocol!`. Depend on `protoclock`, which re-exports it.
//!
//! It calls the compiler, and puts a typed module around each model.

mod docs;
mod ident;
mod module;

use proc_macro2::TokenStream;
use protoclock_compiler::Error;
use quote::quote_spanned;

/// Expands `$crate; protocols`. `protoclock::protocol!` supplies the `$crate`, so that it works under any name.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut tokens = TokenStream::from(input).into_iter();
    let runtime: TokenStream = tokens.by_ref().take_while(|token| token.to_string() != ";").collect();
    let output: TokenStream = match protoclock_compiler::compile(tokens.collect(), &|span| span.unwrap().line()) {
        Ok(protocols) => protocols.iter().map(|protocol| module::module(&runtime, protocol)).collect(),
        Err(errors) => errors.iter().map(compile_error).collect(),
    };
    output.into()
}

fn compile_error(Error { span, message }: &Error) -> TokenStream {
    let mut message = proc_macro2::Literal::string(message);
    message.set_span(*span);
    quote_spanned!(*span=> ::core::compile_error! { #message })
}
