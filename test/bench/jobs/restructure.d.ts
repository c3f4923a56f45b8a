declare module 'restructure';
