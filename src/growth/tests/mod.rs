mod generated;
mod kinds;
