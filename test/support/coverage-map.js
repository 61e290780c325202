export default () => 'dist/**/*.js'
