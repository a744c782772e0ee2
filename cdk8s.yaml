language: typescript
app: npm run -s build && node lib/src/main.js
output: dist
