//! `proveout view`

use proveout_source::InputError;

use super::arguments::ViewArguments;

#[cfg(feature = "viewer")]
pub fn view(ViewArguments { mut inputs, job, window }: ViewArguments) -> Result<(), InputError> {
    if inputs.is_empty() {
        inputs.push("two-channel-lathe".into());
    }
    proveout_viewer::show(proveout_viewer::Options {
        request: job.request(inputs),
        screenshot: window.screenshot,
        start_at: window.at,
        is_operated: window.operate,
        size: window.size.unwrap_or([1600, 900]),
    })
}

#[cfg(not(feature = "viewer"))]
pub fn view(_: ViewArguments) -> Result<(), InputError> {
    Err(InputError::new(
        "this proveout was built without the viewer; `proveout run INPUT` checks a job without a window",
    ))
}
