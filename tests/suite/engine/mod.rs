mod automation;
mod correction;
mod harmony;
mod robustness;
mod shifting;
mod streaming;
