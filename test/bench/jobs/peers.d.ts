// Peers whose types are absent, or hidden by their exports map.
declare module 'binary-parser';
declare module 'restructure';
